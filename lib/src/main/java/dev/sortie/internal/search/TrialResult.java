package dev.sortie.internal.search;

import dev.sortie.metrics.Metrics;
import java.time.Duration;

/** One trial of a search, whose components the public {@code Trial} documents. */
public record TrialResult(
    int number, double rate, Duration length, Finding finding, Metrics metrics) {
  /** Whether it kept every threshold. */
  public boolean passed() {
    return finding.passed();
  }
}
