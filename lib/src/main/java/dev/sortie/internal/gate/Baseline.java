package dev.sortie.internal.gate;

import static java.util.Objects.requireNonNull;

import dev.sortie.internal.figure.DurationStats;
import dev.sortie.internal.figure.Figures;
import dev.sortie.internal.figure.LagVerdict;
import dev.sortie.internal.figure.StreamTime;
import dev.sortie.internal.figure.Summary;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The figures by which runs are compared.
 *
 * @param values by metric; one that an old report lacks is NaN
 * @param noise by metric; a report of Vegeta or of 0.1.0 has none
 */
public record Baseline(
    long requests,
    double rate,
    boolean generatorLimited,
    Map<String, Double> values,
    Map<String, Noise> noise) {
  public static final String THROUGHPUT = "throughput";
  public static final String ERROR_RATE = "error_rate";
  static final List<String> LATENCIES = List.of("p50", "p99", "p99.9");

  /** These are compared only where either run has them. */
  public static final List<String> OF_STREAMS =
      List.of(
          "first_event_p50", "first_event_p99", "max_gap_p50", "per_token_p50", "per_token_p99");

  /** Takes the figures of a summary that has its slices. */
  public static Baseline of(Summary summary) {
    Figures total = summary.total;
    Map<String, Double> values =
        new HashMap<>(Map.of(THROUGHPUT, total.throughput(total), ERROR_RATE, total.errorRate()));
    LATENCIES.forEach(
        metric -> values.put(metric, (double) summary.latency().percentile(percentOf(metric))));
    for (String metric : OF_STREAMS) {
      DurationStats times = total.streams.times(requireNonNull(StreamTime.ofMetric(metric)));
      values.put(
          metric, times.count() == 0 ? Double.NaN : (double) times.percentile(percentOf(metric)));
    }
    return new Baseline(
        total.requests(),
        total.rate(total),
        LagVerdict.isLimited(summary),
        values,
        Noise.of(summary));
  }

  static double percentOf(String metric) {
    return Double.parseDouble(metric.substring(metric.lastIndexOf('p') + 1));
  }

  double value(String metric) {
    return values.getOrDefault(metric, Double.NaN);
  }
}
