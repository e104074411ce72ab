package dev.sortie.internal.text;

import java.util.Arrays;

/** Builds the elements of ASN.1's DER, in which keys and certificates are written. */
public final class Der {
  public static final int BIT_STRING = 0x03;
  public static final int OCTET_STRING = 0x04;

  private Der() {}

  /** Returns a sequence of elements. */
  public static byte[] sequence(byte[]... parts) {
    return element(0x30, parts);
  }

  /** Returns a tag, the length of the parts, and the parts. */
  public static byte[] element(int tag, byte[]... parts) {
    int length = Arrays.stream(parts).mapToInt(part -> part.length).sum();
    Bytes out = new Bytes(length + 6);
    out.write(tag);
    int lengthBytes = 4 - Integer.numberOfLeadingZeros(length | 1) / 8;
    if (length > 127) {
      out.write(0x80 | lengthBytes);
    }
    for (int shift = 8 * (lengthBytes - 1); shift >= 0; shift -= 8) {
      out.write(length >> shift);
    }
    for (byte[] part : parts) {
      out.write(part);
    }
    return out.toArray();
  }
}
