package dev.sortie.codec;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** A record cannot be read. The message names its place and the cause. */
public final class BadRecordException extends IOException {
  private static final long serialVersionUID = 1;

  private final boolean cutOff;

  BadRecordException(@Nullable String message, boolean cutOff) {
    super(message);
    this.cutOff = cutOff;
  }

  /** Whether the input ends within the record, as after a kill or on a full disk. */
  public boolean isCutOff() {
    return cutOff;
  }
}
