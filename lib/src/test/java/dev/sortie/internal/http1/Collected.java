package dev.sortie.internal.http1;

import dev.sortie.internal.wire.Head;
import dev.sortie.internal.wire.ResponseListener;
import java.io.ByteArrayOutputStream;

/** Keeps what a parser reports, which is only ever a head and a body. */
final class Collected implements ResponseListener {
  final ByteArrayOutputStream body = new ByteArrayOutputStream();
  Head head = Head.NONE;

  @Override
  public void head(Head received) {
    head = received;
  }

  @Override
  public void body(byte[] bytes, int offset, int length) {
    body.write(bytes, offset, length);
  }
}
