package dev.sortie.internal.codec;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;

/**
 * Reads gob's basic values from one message. Anything out of bounds throws an
 * IllegalArgumentException.
 */
final class GobInput {
  private final byte[] bytes;
  private int at;

  GobInput(byte[] bytes) {
    this.bytes = bytes;
  }

  boolean hasMore() {
    return at < bytes.length;
  }

  /**
   * Reads an unsigned integer. A first byte below 128 is the value; otherwise it is the negated
   * count of the big-endian bytes that follow.
   */
  long unsigned() {
    need(1);
    byte first = bytes[at++];
    if (first >= 0) {
      return first;
    } else if (first < -8) {
      throw new IllegalArgumentException("a number is longer than 8 bytes");
    }
    need(-first);
    long value = 0;
    for (int i = first; i < 0; i++) {
      value = value << 8 | (bytes[at++] & 0xff);
    }
    return value;
  }

  /** Reads a signed integer, whose lowest bit says whether the rest is complemented. */
  long signed() {
    long value = unsigned();
    return (value >>> 1) ^ -(value & 1);
  }

  /** Reads a length, which cannot exceed the bytes that are left. */
  int count() {
    long count = unsigned();
    need(count);
    return (int) count;
  }

  byte[] bytes() {
    int length = count();
    at += length;
    return Arrays.copyOfRange(bytes, at - length, at);
  }

  String string() {
    int length = count();
    at += length;
    return new String(bytes, at - length, length, UTF_8);
  }

  /** Returns the index of a struct's next field, or -1 at its end. */
  int nextField(int previous, int fields) {
    long delta = unsigned();
    if (delta < 0 || delta >= fields - previous) {
      throw new IllegalArgumentException("it has a field that its type lacks");
    }
    return delta == 0 ? -1 : previous + (int) delta;
  }

  private void need(long count) {
    if (count < 0 || count > bytes.length - at) {
      throw new IllegalArgumentException("a value reaches past its end");
    }
  }
}
