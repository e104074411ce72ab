package dev.sortie;

import dev.sortie.internal.search.SearchResult;
import java.util.List;
import java.util.OptionalDouble;

/** What a {@link Search} found: two bounds on the highest rate that keeps the thresholds. */
public final class Capacity {
  private final SearchResult result;
  private final List<Trial> trials;

  Capacity(SearchResult result, List<Trial> trials) {
    this.result = result;
    this.trials = List.copyOf(trials);
  }

  /** The highest rate that passed, in requests or iterations a second; zero if none did. */
  public double rate() {
    return result.rate();
  }

  /**
   * The lowest rate above that at which the server failed; none if something else was the limit.
   */
  public OptionalDouble failsAt() {
    return result.failsAt();
  }

  /**
   * The rule that failed, {@code max-rate} or {@code generator}. It is {@code growing latency} if
   * that was the limit and no rule is on latency, and empty if the search was stopped before it met
   * a limit.
   */
  public String limitedBy() {
    return result.limitedBy();
  }

  /** Whether a longer trial passed at the rate too. */
  public boolean isConfirmed() {
    return result.isConfirmed();
  }

  /** The trials in their order. */
  public List<Trial> trials() {
    return trials;
  }
}
