package dev.sortie.internal.codec;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** A record that cannot be read, in a stream that may go on. */
public final class Damage extends IOException {
  private static final long serialVersionUID = 1;

  private final boolean cutOff;

  private Damage(String message, boolean cutOff) {
    super(message);
    this.cutOff = cutOff;
  }

  static Damage at(String place, @Nullable String cause) {
    return new Damage(place + " is damaged: " + cause, false);
  }

  static Damage cutOffAt(String place) {
    return new Damage(place + " is cut off", true);
  }

  /** Whether the input ends within the record. */
  public boolean isCutOff() {
    return cutOff;
  }
}
