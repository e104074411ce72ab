package dev.sortie.internal.protocol.http2;

import java.nio.ByteBuffer;

/**
 * What an HPACK block does with the dynamic table (RFC 7541 section 6), which decides whether the
 * same bytes mean the same headers the next time.
 *
 * @param reads whether it refers to an entry or resizes the table
 * @param inserts how many entries it adds
 */
record TableUse(boolean reads, int inserts) {
  private static final int STATIC_ENTRIES = 61;

  /** Looks at a block that is known to be well-formed. */
  static TableUse of(byte[] block) {
    ByteBuffer in = ByteBuffer.wrap(block);
    boolean reads = false;
    int inserts = 0;
    while (in.hasRemaining()) {
      int first = in.get(in.position()) & 0xff;
      boolean resize = first >> 5 == 1;
      long index = integer(in, first >= 0x80 ? 7 : first >= 0x40 ? 6 : resize ? 5 : 4);
      reads |= resize || index > STATIC_ENTRIES;
      inserts += resize || first >> 6 == 1 ? 1 : 0;
      for (int strings = first >= 0x80 || resize ? 0 : index == 0 ? 2 : 1; strings > 0; strings--) {
        long length = integer(in, 7);
        in.position((int) Math.min(in.limit(), in.position() + length));
      }
    }
    return new TableUse(reads, inserts);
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
