package dev.sortie.internal.protocol.http1;

import dev.sortie.internal.protocol.Head;
import dev.sortie.internal.protocol.ResponseListener;
import java.io.ByteArrayOutputStream;

/** Keeps what a parser reports, which is only ever a head and a body. */
final class Collected implements ResponseListener {
  final ByteArrayOutputStream body = new ByteArrayOutputStream();
  Head head = Head.NONE;

  @Override
  public void head(Head received) {
    head = received.copy();
  }

  @Override
  public void body(byte[] bytes, int offset, int length) {
    body.write(bytes, offset, length);
  }
}
