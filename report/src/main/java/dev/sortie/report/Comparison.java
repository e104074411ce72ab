package dev.sortie.report;

import static java.util.Objects.requireNonNull;

import dev.sortie.internal.rule.Metric;
import dev.sortie.internal.rule.Unit;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** A run beside an earlier one. */
record Comparison(List<Change> changes, List<String> warnings) {
  private static final List<String> METRICS =
      List.of("p50", "p99", "p99.9", "throughput", "error_rate");

  /** Against a baseline without errors, any one error would be an endless rise. */
  private static final double HARMLESS_ERROR_RISE = 0.001;

  private static final double SAME_LOAD = 0.05;
  private static final int FEWEST_BEYOND = 5;
  private static final double ROUNDING = 1e-12;

  /** One metric in both runs. A tolerance of NaN is one that was turned off. */
  record Change(String metric, double before, double now, double tolerance) {
    Unit unit() {
      return requireNonNull(Metric.unitOf(metric));
    }

    /** As a share of the baseline; infinite if that is zero. */
    double relative() {
      return now == before ? 0 : (now - before) / before;
    }

    boolean isJudged() {
      return !Double.isNaN(before) && !Double.isNaN(tolerance);
    }

    boolean passed() {
      double worse = metric.equals("throughput") ? -relative() : relative();
      return !isJudged()
          || worse <= tolerance + ROUNDING
          || (metric.equals("error_rate") && now - before <= HARMLESS_ERROR_RISE + ROUNDING);
    }

    String change() {
      return Double.isNaN(before)
          ? "-"
          : Double.isInfinite(relative())
              ? "from 0"
              : (relative() > 0 ? "+" : "") + Unit.RATIO.format(relative());
    }

    String allowed() {
      return Double.isNaN(tolerance)
          ? "off"
          : (metric.equals("throughput") ? "-" : "+")
              + Unit.NUMBER.format(100 * tolerance)
              + "%"
              + (metric.equals("error_rate") ? " or 0.1 points" : "");
    }

    Judgement.Verdict verdict() {
      return new Judgement.Verdict(
          "baseline",
          metric + " within " + allowed() + " of the baseline",
          unit().format(before) + " to " + unit().format(now) + " (" + change() + ")",
          passed());
    }
  }

  /** Reads {@code 5%} for all metrics, and {@code p99=20%} or {@code p99=off} for one. */
  static Map<String, Double> tolerances(List<String> texts) {
    Map<String, Double> tolerances = new HashMap<>();
    double usual = 0.1;
    for (String text : texts) {
      String metric = text.substring(0, Math.max(0, text.indexOf('='))).strip();
      String share = text.substring(text.indexOf('=') + 1).strip();
      double value = share.equals("off") ? Double.NaN : Unit.RATIO.parse(share);
      if (metric.isEmpty()) {
        usual = value;
      } else if (METRICS.contains(metric)) {
        tolerances.put(metric, value);
      } else {
        throw new IllegalArgumentException(
            "the metrics that are compared are " + String.join(", ", METRICS));
      }
    }
    for (String metric : METRICS) {
      tolerances.putIfAbsent(metric, usual);
    }
    return tolerances;
  }

  static Comparison of(Baseline before, Baseline now, Map<String, Double> tolerances) {
    List<Change> changes =
        METRICS.stream()
            .map(
                metric ->
                    new Change(
                        metric,
                        requireNonNull(before.values().get(metric)),
                        requireNonNull(now.values().get(metric)),
                        requireNonNull(tolerances.get(metric))))
            .toList();
    List<String> warnings = new ArrayList<>();
    if (Math.abs(now.rate() - before.rate()) > SAME_LOAD * before.rate()) {
      warnings.add(
          "The runs offered different loads: "
              + Unit.PER_SECOND.format(before.rate())
              + " in the baseline and "
              + Unit.PER_SECOND.format(now.rate())
              + " now.");
    }
    if (before.generatorLimited()) {
      warnings.add("In the baseline the generator was the limit.");
    }
    long fewer = Math.min(before.requests(), now.requests());
    for (Change change : changes) {
      if (Double.isNaN(change.before)) {
        warnings.add("The baseline's report has no " + change.metric + "; its hits would give it.");
      } else if (change.unit() == Unit.NANOS && change.isJudged()) {
        long enough =
            Math.round(
                FEWEST_BEYOND * 100 / (100 - Double.parseDouble(change.metric.substring(1))));
        if (fewer < enough) {
          warnings.add(
              fewer
                  + " hits are too few to compare "
                  + change.metric
                  + ", which takes "
                  + enough
                  + ".");
        }
      }
    }
    return new Comparison(changes, warnings);
  }
}
