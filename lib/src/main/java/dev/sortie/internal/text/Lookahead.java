package dev.sortie.internal.text;

import java.io.IOException;
import java.io.InputStream;
import java.io.PushbackInputStream;

/** A stream whose first bytes can be looked at before it is read, without waiting for more. */
public final class Lookahead extends PushbackInputStream {
  /** Wraps a stream, to look at up to 64 bytes. */
  public Lookahead(InputStream in) {
    this(in, 64);
  }

  /** Wraps a stream, to peek at or unread up to {@code capacity} bytes. */
  public Lookahead(InputStream in, int capacity) {
    super(in, capacity);
  }

  /** Returns the next bytes, and fewer only at the end of the stream. */
  public byte[] peek(int count) throws IOException {
    byte[] bytes = readNBytes(count);
    unread(bytes);
    return bytes;
  }

  /** Unlike the superclass, never blocks on the source while it holds bytes of its own. */
  @Override
  public int read(byte[] into, int offset, int length) throws IOException {
    int held = buf == null ? 0 : buf.length - pos;
    return super.read(into, offset, held > 0 ? Math.min(held, length) : length);
  }
}
