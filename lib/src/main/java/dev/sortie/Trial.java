package dev.sortie;

import dev.sortie.internal.search.Finding;
import dev.sortie.metrics.Metrics;
import java.time.Duration;

/** One trial of a {@link Search}: a run at one rate, and what it showed. */
public final class Trial {
  private final int number;
  private final double rate;
  private final Duration length;
  private final Finding finding;
  private final Metrics metrics;

  Trial(int number, double rate, Duration length, Finding finding, Metrics metrics) {
    this.number = number;
    this.rate = rate;
    this.length = length;
    this.finding = finding;
    this.metrics = metrics;
  }

  /** Its number from 1, which its hits carry in the name of their attack. */
  public int number() {
    return number;
  }

  /** The requests or iterations a second. */
  public double rate() {
    return rate;
  }

  /** How long it was to send. One that was hopeless ended sooner. */
  public Duration length() {
    return length;
  }

  public boolean passed() {
    return finding.passed();
  }

  /** The rule that failed, {@code growing latency} or {@code generator}; empty if it passed. */
  public String failedBy() {
    return finding.cause();
  }

  /** What was measured of that, for a person. */
  public String detail() {
    return finding.detail();
  }

  /** The figures of its hits. */
  public Metrics metrics() {
    return metrics;
  }
}
