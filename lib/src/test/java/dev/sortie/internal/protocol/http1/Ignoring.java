package dev.sortie.internal.protocol.http1;

import dev.sortie.internal.protocol.Head;
import dev.sortie.internal.protocol.ResponseListener;

/** Takes a response and keeps only its size. */
final class Ignoring implements ResponseListener {
  long seen;

  @Override
  public void head(Head head) {
    seen += head.code;
  }

  @Override
  public void body(byte[] bytes, int offset, int length) {
    seen += length;
  }
}
