package dev.sortie.internal.protocol.http2;

import java.nio.ByteBuffer;

/** Tells whether an HPACK block changes the dynamic table (RFC 7541 section 6). */
final class TableUse {
  private TableUse() {}

  /** Whether a well-formed block means something else when it is sent again. */
  static boolean changesTable(byte[] block) {
    ByteBuffer in = ByteBuffer.wrap(block);
    while (in.hasRemaining()) {
      int first = in.get(in.position()) & 0xff;
      if (first >= 0x80) {
        integer(in, 7);
      } else if (first >= 0x20) {
        // It adds an entry, or sets the table's size.
        return true;
      } else {
        for (int strings = integer(in, 4) == 0 ? 2 : 1; strings > 0; strings--) {
          long length = integer(in, 7);
          in.position((int) (in.position() + length));
        }
      }
    }
    return false;
  }

  private static long integer(ByteBuffer in, int prefixBits) {
    int mask = (1 << prefixBits) - 1;
    long value = in.hasRemaining() ? in.get() & mask : 0;
    boolean more = value == mask;
    for (int shift = 0; more && in.hasRemaining(); shift += 7) {
      byte next = in.get();
      value += shift < 35 ? (long) (next & 0x7f) << shift : 0;
      more = next < 0;
    }
    return value;
  }
}
