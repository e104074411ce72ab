package dev.sortie;

import static java.util.Objects.requireNonNull;

import dev.sortie.internal.text.Durations;
import dev.sortie.target.Target;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * One try at a request, as the hooks of an {@link Attack} see it. It is valid only within a hook.
 */
public final class Attempt {
  private final long seq;
  private final int number;
  private Target target;
  @Nullable String error;
  long retryNanos = -1;

  Attempt(long seq, int number, Target target) {
    this.seq = seq;
    this.number = number;
    this.target = target;
  }

  /** The number of the request, which all its attempts share. */
  public long seq() {
    return seq;
  }

  /** Which attempt this is, from 1. */
  public int number() {
    return number;
  }

  /** What is to be sent, or was. */
  public Target target() {
    return target;
  }

  /** Before sending, puts another target in this one's place, for this attempt alone. */
  public void replace(Target other) {
    target = requireNonNull(other);
  }

  /**
   * Fails this attempt's hit with an error. Before sending, it also keeps the request from going
   * out.
   */
  public void abort(String reason) {
    if (reason.isEmpty()) {
      throw new IllegalArgumentException("the reason must not be empty");
    }
    error = reason;
  }

  /**
   * Asks for another attempt, a while after this one ends, if {@link Attack#maxAttempts} allows.
   */
  public void retry(Duration pause) {
    retryNanos = Durations.checkedNanos("the pause", pause);
  }
}
