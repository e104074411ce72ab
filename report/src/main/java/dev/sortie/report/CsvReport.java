package dev.sortie.report;

import dev.sortie.internal.codec.CsvCells;
import dev.sortie.internal.figure.DurationStats;
import dev.sortie.internal.figure.Figure;
import dev.sortie.internal.figure.Grouping;
import dev.sortie.internal.figure.Groups;
import dev.sortie.internal.figure.Quantity;
import dev.sortie.internal.figure.Summary;
import dev.sortie.internal.figure.Tally;
import dev.sortie.internal.figure.Timeline;
import dev.sortie.internal.text.Printable;
import dev.sortie.internal.text.Timestamps;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;

/** One row for the run, one for each group and one for each interval. Times are in milliseconds. */
final class CsvReport {
  private final StringBuilder out = new StringBuilder();
  private final double[] percents;

  /** The times of streams that the run has, each of which adds columns. */
  private final List<Figure> streamed;

  private CsvReport(double[] percents, List<Figure> streamed) {
    this.streamed = streamed;
    this.percents = percents;
  }

  static String render(Report report) {
    Summary summary = report.summary();
    CsvReport csv =
        new CsvReport(
            report.view().percentilesOr(50, 90, 95, 99, 99.9),
            summary.total.streams.presentTimes());
    csv.out.append("by,group,requests,errors,rate,throughput,min_ms,mean_ms,stddev_ms");
    Arrays.stream(csv.percents)
        .forEach(percent -> csv.out.append(",p").append(Quantity.plain(percent)).append("_ms"));
    csv.out.append(",max_ms");
    csv.streamed.forEach(
        time ->
            Arrays.stream(csv.percents)
                .forEach(
                    percent ->
                        csv.out.append("," + time.key + "_p" + Quantity.plain(percent) + "_ms")));
    csv.out.append(csv.streamed.isEmpty() ? "\n" : ",events,tokens\n");
    csv.group("all", new Groups.Group("", summary.total, summary.total), summary);
    for (Grouping by : report.view().by()) {
      summary.groups(by).all().forEach(group -> csv.group(by.name(), group, summary));
    }
    for (Timeline.Row row :
        report.view().timeline() ? summary.timeline().rows() : List.<Timeline.Row>of()) {
      csv.row(
          "interval",
          Timestamps.format(Instant.ofEpochSecond(0, row.start())),
          row.interval().latency,
          row.interval().streams,
          row.interval().failures(),
          row.offered(),
          row.throughput());
    }
    return csv.out.toString();
  }

  private void group(String by, Groups.Group group, Summary summary) {
    row(
        by,
        group.name(),
        summary.options.kind.of(group.figures()),
        group.figures().streams,
        group.figures().failures(),
        group.rate(),
        group.throughput());
  }

  private void row(
      String by, String name, DurationStats latency, Tally streams, long errors, double... rates) {
    out.append(cell(by))
        .append(',')
        .append(cell(name))
        .append(',')
        .append(latency.count())
        .append(',')
        .append(errors);
    for (double rate : rates) {
      out.append(',').append(Double.isNaN(rate) ? "" : Table.fixed(rate, 3));
    }
    for (long[] part :
        List.of(
            new long[] {latency.min(), latency.mean(), latency.deviation()},
            latency.percentiles(percents),
            new long[] {latency.max()})) {
      for (long nanos : part) {
        out.append(',')
            .append(latency.count() == 0 ? "" : BigDecimal.valueOf(nanos, 6).toPlainString());
      }
    }
    for (Figure time : streamed) {
      Arrays.stream(streams.times(time).percentiles(percents))
          .forEach(
              nanos ->
                  out.append(',')
                      .append(nanos == 0 ? "" : BigDecimal.valueOf(nanos, 6).toPlainString()));
    }
    out.append(
        streamed.isEmpty()
            ? "\n"
            : "," + streams.sum(Figure.EVENTS) + "," + streams.sum(Figure.TOKENS) + "\n");
  }

  private static String cell(String text) {
    String safe = CsvCells.guard(Printable.of(text));
    return safe.matches("[^\",;]*") ? safe : '"' + safe.replace("\"", "\"\"") + '"';
  }
}
