package dev.sortie.internal.codec;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Thrown for a record that cannot be read as a hit. The records after it may still be readable. */
public final class DamagedRecordException extends IOException {
  private static final long serialVersionUID = 1;

  private final boolean cutOff;
  private final byte @Nullable [] summary;

  private DamagedRecordException(String message, boolean cutOff, byte @Nullable [] summary) {
    super(message);
    this.cutOff = cutOff;
    this.summary = summary;
  }

  static DamagedRecordException at(String place, @Nullable String cause) {
    return new DamagedRecordException(place + " is damaged: " + cause, false, null);
  }

  static DamagedRecordException cutOffAt(String place) {
    return new DamagedRecordException(place + " is cut off", true, null);
  }

  static DamagedRecordException summaryAt(String place, byte[] json) {
    return new DamagedRecordException(place + " is a summary", false, json);
  }

  /** The record itself, if it is a summary of hits, which some readers can use after all. */
  public byte @Nullable [] summary() {
    return summary;
  }

  /** Whether the input ends within the record. */
  public boolean isCutOff() {
    return cutOff;
  }
}
