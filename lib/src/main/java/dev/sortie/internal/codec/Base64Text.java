package dev.sortie.internal.codec;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.sortie.internal.text.Bytes;
import dev.sortie.internal.text.Words;

/**
 * Writes base64 (RFC 4648) six bytes at a time. The JDK's encoder is fast only under the optimising
 * compiler, which an attack does not use; docs/performance.md compares the two.
 */
final class Base64Text {
  private static final byte[] DIGITS =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/".getBytes(US_ASCII);

  /** The first 12 bits of three bytes, as they lie in a word: one byte and the next one's top. */
  private static final int FIRST_BITS = 0xF0FF;

  /** The last 12 bits, in the word that starts at the second byte. */
  private static final int LAST_BITS = 0xFF0F;

  /** Two digits for each value of those bits, so that the bits need no rearranging. */
  private static final char[] FIRST_DIGITS = new char[FIRST_BITS + 1];

  private static final char[] LAST_DIGITS = new char[LAST_BITS + 1];

  static {
    for (int bits = 0; bits < 1 << 12; bits++) {
      char digits = (char) (DIGITS[bits >> 6] | DIGITS[bits & 63] << 8);
      FIRST_DIGITS[bits >> 4 | (bits & 15) << 12] = digits;
      LAST_DIGITS[bits >> 8 | (bits & 255) << 8] = digits;
    }
  }

  private Base64Text() {}

  static String of(byte[] bytes) {
    Bytes text = new Bytes(0);
    write(bytes, text);
    return new String(text.array(), 0, text.size(), ISO_8859_1);
  }

  static void write(byte[] bytes, Bytes out) {
    write(bytes, bytes.length, out);
  }

  /** Appends the text of the first so many bytes. */
  static void write(byte[] bytes, int length, Bytes out) {
    out.reserve(Math.multiplyExact((length + 2) / 3, 4));
    byte[] to = out.array();
    char[] first = FIRST_DIGITS;
    char[] last = LAST_DIGITS;
    int at = out.size();
    int i = 0;
    for (; i <= length - 8; i += 6, at += 8) {
      long word = Words.at(bytes, i);
      int low = first[(int) word & FIRST_BITS] | last[(int) (word >>> 8) & LAST_BITS] << 16;
      int high =
          first[(int) (word >>> 24) & FIRST_BITS] | last[(int) (word >>> 32) & LAST_BITS] << 16;
      Words.put(to, at, low | (long) high << 32);
    }
    for (; i < length; i += 3) {
      int left = length - i;
      int bits =
          (bytes[i] & 255) << 16
              | (left > 1 ? (bytes[i + 1] & 255) << 8 : 0)
              | (left > 2 ? bytes[i + 2] & 255 : 0);
      to[at++] = DIGITS[bits >> 18];
      to[at++] = DIGITS[bits >> 12 & 63];
      to[at++] = left > 1 ? DIGITS[bits >> 6 & 63] : (byte) '=';
      to[at++] = left > 2 ? DIGITS[bits & 63] : (byte) '=';
    }
    out.truncate(at);
  }
}
