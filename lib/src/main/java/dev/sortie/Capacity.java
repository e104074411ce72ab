package dev.sortie;

import java.util.List;
import java.util.OptionalDouble;

/** What a {@link Search} found: two bounds on the highest rate that keeps the thresholds. */
public final class Capacity {
  private final double rate;
  private final double failsAt;
  private final String limitedBy;
  private final boolean confirmed;
  private final List<Trial> trials;

  Capacity(double rate, double failsAt, String limitedBy, boolean confirmed, List<Trial> trials) {
    this.rate = rate;
    this.failsAt = failsAt;
    this.limitedBy = limitedBy;
    this.confirmed = confirmed;
    this.trials = List.copyOf(trials);
  }

  /** The highest rate that passed, in requests or iterations a second; zero if none did. */
  public double rate() {
    return rate;
  }

  /**
   * The lowest rate above that at which the server failed; none if something else was the limit.
   */
  public OptionalDouble failsAt() {
    return Double.isFinite(failsAt) ? OptionalDouble.of(failsAt) : OptionalDouble.empty();
  }

  /**
   * The rule that failed, {@code max-rate} or {@code generator}. It is {@code growing latency} if
   * that was the limit and no rule is on latency, and empty if the search was stopped before it met
   * a limit.
   */
  public String limitedBy() {
    return limitedBy;
  }

  /** Whether a longer trial passed at the rate too. */
  public boolean isConfirmed() {
    return confirmed;
  }

  /** The trials in their order. */
  public List<Trial> trials() {
    return trials;
  }
}
