package dev.sortie.report;

import dev.sortie.internal.text.Durations;
import dev.sortie.internal.text.Printable;
import dev.sortie.metrics.Distribution;
import dev.sortie.metrics.Metrics;
import java.time.Duration;
import java.util.Map;
import java.util.StringJoiner;

/** Vegeta's text layout, with one more row for hits that carry lag. */
final class TextReport {
  private TextReport() {}

  static String render(Summary summary) {
    Metrics metrics = summary.metrics;
    Distribution latency = summary.latency();
    Table table = new Table();
    table.row(
        "Requests",
        "[total, rate, throughput]",
        metrics.requests()
            + ", "
            + Table.fixed(metrics.rate(), 2)
            + ", "
            + Table.fixed(metrics.throughput(), 2));
    table.row(
        "Duration",
        "[total, attack, wait]",
        durations(metrics.duration().plus(metrics.waited()), metrics.duration(), metrics.waited()));
    table.row(
        "Latencies",
        "[min, mean, 50, 90, 95, 99, max]",
        durations(
            latency.min(),
            latency.mean(),
            latency.percentile(50),
            latency.percentile(90),
            latency.percentile(95),
            latency.percentile(99),
            latency.max()));
    table.row("Bytes In", "[total, mean]", bytes(metrics.bytesIn(), metrics));
    table.row("Bytes Out", "[total, mean]", bytes(metrics.bytesOut(), metrics));
    table.row("Success", "[ratio]", Table.fixed(metrics.success() * 100, 2) + "%");
    StringBuilder codes = new StringBuilder();
    for (Map.Entry<Integer, Long> code : metrics.statusCodes().entrySet()) {
      codes.append(code.getKey()).append(':').append(code.getValue()).append("  ");
    }
    table.row("Status Codes", "[code:count]", codes.toString());
    Distribution lag = metrics.lag();
    if (lag.count() > 0) {
      String verdict = LagVerdict.of(metrics);
      table.row(
          "Lag",
          "[50, 99, max]",
          durations(lag.percentile(50), lag.percentile(99), lag.max())
              + (verdict == null ? "" : "  " + verdict));
    }
    StringBuilder out = new StringBuilder(table.toString()).append("Error Set:\n");
    for (String error : metrics.errors().keySet()) {
      out.append(Printable.of(error)).append('\n');
    }
    return out.toString();
  }

  private static String durations(Duration... durations) {
    StringJoiner list = new StringJoiner(", ");
    for (Duration duration : durations) {
      list.add(Durations.rounded(duration));
    }
    return list.toString();
  }

  private static String bytes(long total, Metrics metrics) {
    return total + ", " + Table.fixed((double) total / Math.max(1, metrics.requests()), 2);
  }
}
