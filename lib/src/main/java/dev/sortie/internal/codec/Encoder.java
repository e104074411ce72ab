package dev.sortie.internal.codec;

import dev.sortie.hit.Hit;
import dev.sortie.internal.text.Bytes;

/**
 * Appends hits to a buffer, one record each. Records do not depend on each other, so several
 * encoders, each on its own thread, can feed one stream.
 */
public interface Encoder {
  /**
   * Returns a new encoder for the name of a constant of the public {@code Encoding} enum, which
   * this package cannot see.
   */
  static Encoder named(String encoding) {
    return switch (encoding) {
      case "JSON" -> new JsonEncoder();
      case "CSV" -> new CsvEncoder();
      case "CSV_WIDE" -> new WideCsvEncoder();
      case "MSGPACK" -> new MsgpackEncoder();
      case "GOB" -> new GobEncoder();
      default -> throw new IllegalArgumentException(encoding);
    };
  }

  /** Appends what a stream needs once, before its first record. */
  default void begin(Bytes out) {}

  /** Appends one whole record. */
  void encode(Hit hit, Bytes out);
}
