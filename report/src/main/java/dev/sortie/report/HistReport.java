package dev.sortie.report;

import dev.sortie.internal.figure.Buckets;
import dev.sortie.internal.figure.Summary;
import dev.sortie.internal.text.Durations;
import java.time.Duration;

/** Vegeta's histogram of latencies in the user's buckets. */
final class HistReport {
  private static final int FULL_BAR = 75;

  private HistReport() {}

  static String render(Summary summary) {
    Buckets buckets = summary.buckets;
    Table table = new Table();
    table.row("Bucket", "", "#", "%", "Histogram");
    for (int i = 0; i < buckets.size(); i++) {
      double share = (double) buckets.counts[i] / Math.max(1, summary.latency().count());
      String upper =
          i + 1 < buckets.size()
              ? Durations.format(Duration.ofNanos(buckets.bounds[i + 1]))
              : "+Inf";
      table.row(
          "[" + Durations.format(Duration.ofNanos(buckets.bounds[i])) + ",",
          upper + "]",
          Long.toString(buckets.counts[i]),
          Table.fixed(share * 100, 2) + "%",
          "#".repeat((int) (share * FULL_BAR)));
    }
    return table.toString();
  }
}
