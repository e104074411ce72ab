package dev.sortie.report;

import dev.sortie.internal.rule.Metric;
import dev.sortie.internal.rule.Threshold;
import dev.sortie.internal.shell.Exit;
import dev.sortie.internal.summary.Needs;
import dev.sortie.internal.summary.Summary;
import dev.sortie.internal.text.Printable;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The thresholds, the budget and the baseline that a run is held to. */
final class Gates {
  private final Map<String, Metric.Outside> outside;
  private final List<Threshold> thresholds = new ArrayList<>();
  private final Budget budget = new Budget();
  private @Nullable Baseline baseline;
  private Map<String, Double> tolerances = Map.of();

  Gates(Map<String, Metric.Outside> outside) {
    this.outside = outside;
  }

  /** Adds a threshold or a line of the budget. */
  Gates add(String rule) {
    if (rule.matches("(?is)\\s*budget\\s.*")) {
      budget.add(rule.strip().substring("budget".length()), outside);
    } else {
      thresholds.add(Threshold.parse(rule, outside));
    }
    return this;
  }

  /** Checks the rules as a whole. */
  void complete() {
    budget.complete();
    for (String name : outside.keySet()) {
      if (metrics().noneMatch(metric -> metric.name().equals(name))) {
        throw Exit.usage(
            "-metric "
                + Printable.quote(name)
                + " is in no rule; add one such as -threshold '"
                + name
                + "<...'");
      }
    }
  }

  private Stream<Metric> metrics() {
    return Stream.concat(thresholds.stream().map(threshold -> threshold.metric), budget.metrics());
  }

  boolean hasRules() {
    return metrics().findAny().isPresent();
  }

  void declare(Needs needs) {
    metrics().forEach(metric -> metric.declare(needs));
  }

  void compareWith(Baseline earlier, Map<String, Double> allowed) {
    baseline = earlier;
    tolerances = allowed;
  }

  Judgement judge(Summary summary) {
    return new Judgement(
        thresholds.stream()
            .map(threshold -> new Judgement.Measured(threshold, threshold.metric.measure(summary)))
            .toList(),
        budget.score(summary),
        baseline == null ? null : Comparison.of(baseline, Baseline.of(summary), tolerances));
  }
}
