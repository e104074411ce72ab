package dev.sortie.report;

import dev.sortie.internal.figure.DurationStats;
import dev.sortie.internal.figure.Figure;
import dev.sortie.internal.figure.Figures;
import dev.sortie.internal.figure.GeneratorVerdict;
import dev.sortie.internal.figure.Summary;
import dev.sortie.internal.figure.Timeline;
import dev.sortie.internal.text.Printable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.DoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * One frame of {@code -live}: the figures so far, charts of the latest intervals, and the gates.
 */
final class LiveView {
  private static final String BARS = " ▁▂▃▄▅▆▇█";
  private static final int LABEL = 26;
  private static final int TALLEST = 6;
  private static final int MOST_ERRORS = 3;

  /** The bars reach their full height at {@code scale}, or at the highest value if that is more. */
  private record Chart(
      String name, List<Double> values, DoubleFunction<String> format, double scale) {
    Chart(String name, DoubleStream values, DoubleFunction<String> format) {
      this(name, values.boxed().toList(), format, 0);
    }
  }

  private LiveView() {}

  static List<String> frame(Report report, int columns, int rows, boolean colour) {
    Figures total = report.summary().total;
    List<String> top = figures(report.summary());
    List<String> missing = report.missing().toList();
    missing.forEach(clause -> top.addAll(wrapped("MISSING   " + clause, columns)));
    List<String> bottom = new ArrayList<>();
    report.judgement().verdicts().forEach(verdict -> bottom.add(verdict.line()));
    bottom.addAll(
        report.judgement().isGated()
            ? report.judgement().caveats()
            : GeneratorVerdict.sentences(report.summary()).toList());
    total.errors.ranked().stream()
        .limit(MOST_ERRORS)
        .forEach(error -> bottom.add(error.getValue() + " × " + error.getKey()));
    List<Chart> charts = charts(report, !missing.isEmpty(), Math.max(1, columns - LABEL - 1));
    int height = Math.min(TALLEST, (rows - top.size() - bottom.size() - 3) / charts.size());
    top.add("");
    if (height > 0) {
      top.add(
          " ".repeat(LABEL + 1)
              + "a column is "
              + Sections.time(report.summary().timeline().width()));
      charts.forEach(chart -> top.addAll(draw(chart, height)));
      top.add("");
    }
    top.addAll(bottom);
    return top.stream()
        .map(line -> fitted(Printable.of(line), columns))
        .map(
            line ->
                colour
                    ? line.replaceFirst("^PASS", "\u001b[32m$0\u001b[0m")
                        .replaceFirst("^(FAIL|MISSING)", "\u001b[1;31m$0\u001b[0m")
                    : line)
        .toList();
  }

  private static List<String> wrapped(String line, int columns) {
    int space = line.lastIndexOf(' ', columns);
    return line.length() <= columns || space < 10
        ? List.of(line)
        : List.of(line.substring(0, space), " ".repeat(9) + line.substring(space));
  }

  /** Whole words go, since part of a number would be a wrong one. */
  private static String fitted(String line, int columns) {
    return line.length() <= columns
        ? line
        : line.substring(0, Math.max(0, line.lastIndexOf(' ', columns - 2))) + " …";
  }

  private static List<String> figures(Summary summary) {
    Figures total = summary.total;
    List<String> lines = new ArrayList<>();
    String rate = Table.fixed(total.rate(total), 1);
    String ok = Sections.share(total.successes(), total.requests());
    lines.add(
        "Requests  %s in %s, %s/s, %s ok"
            .formatted(total.requests(), Sections.time(total.duration()), rate, ok));
    lines.add(percentiles("Latency", summary.latency()));
    for (Figure time : total.streams.presentTimes()) {
      lines.add(percentiles(time.label, total.streams.times(time)));
    }
    if (!total.streams.isEmpty()) {
      String tokens = total.sum(Figure.TOKENS) == 0 ? "" : ", " + perSecond(total, Figure.TOKENS);
      lines.add("Streamed  " + perSecond(total, Figure.EVENTS) + tokens);
    }
    if (total.lag.count() > 0) {
      lines.add(percentiles("Lag", total.lag));
    }
    lines.add(
        "Status    "
            + total.statusCodes().entrySet().stream()
                .map(code -> code.getKey() + ":" + code.getValue())
                .collect(Collectors.joining("  ")));
    return lines;
  }

  private static String perSecond(Figures total, Figure sum) {
    return Table.fixed(total.overWholeTime(total.sum(sum)), 1) + " " + sum.key + "/s";
  }

  private static String percentiles(String label, DurationStats times) {
    Object[] shown =
        Arrays.stream(times.percentiles(50, 95, 99, 100)).mapToObj(Sections::time).toArray();
    return "%-10s".formatted(label) + "p50 %s  p95 %s  p99 %s  max %s".formatted(shown);
  }

  /**
   * The latest intervals. While hits are missing they run on to the present, and the offered rate
   * is the schedule's.
   */
  private static List<Timeline.Row> rows(Report report, boolean missing, int most) {
    Summary summary = report.summary();
    long width = summary.timeline().width();
    // The interval of the latest timestamp is still filling.
    long last =
        (missing ? Math.max(report.now(), summary.total.latest()) : summary.total.latest()) - width;
    List<Timeline.Row> rows = new ArrayList<>(summary.timeline().rows());
    rows.removeIf(row -> row.start() > last);
    if (missing && summary.total.requests() > 0) {
      long next =
          rows.isEmpty()
              ? summary.total.earliest() / width * width
              : rows.get(rows.size() - 1).start() + width;
      for (next += Math.max(0, (last - next) / width - most) * width; next <= last; next += width) {
        rows.add(Timeline.Row.empty(next));
      }
    }
    List<Timeline.Row> shown = rows.subList(Math.max(0, rows.size() - most), rows.size());
    if (missing) {
      shown.replaceAll(
          row -> {
            double due =
                summary.runs.dueBetween(row.start(), row.start() + width) * 1e9 / (double) width;
            double ok = Double.isNaN(row.throughput()) ? 0 : row.throughput();
            return due > 0 && !(row.offered() >= due)
                ? new Timeline.Row(row.start(), due, ok, row.inFlight(), row.interval())
                : row;
          });
    }
    return shown;
  }

  private static List<Chart> charts(Report report, boolean missing, int width) {
    List<Timeline.Row> rows = rows(report, missing, width);
    List<long[]> percentiles =
        rows.stream().map(row -> row.interval().latency.percentiles(50, 95, 99)).toList();
    DoubleFunction<String> time = nanos -> Sections.time((long) nanos);
    DoubleFunction<String> count = value -> Table.fixed(value, 0);
    List<Chart> charts = new ArrayList<>();
    // On one scale, or half of the load would look like all of it.
    double highestRate =
        rows.stream()
            .flatMapToDouble(row -> DoubleStream.of(row.offered(), row.throughput()))
            .filter(Double::isFinite)
            .max()
            .orElse(0);
    charts.add(
        new Chart(
            "offered/s", rows.stream().map(Timeline.Row::offered).toList(), count, highestRate));
    charts.add(
        new Chart(
            "ok/s", rows.stream().map(Timeline.Row::throughput).toList(), count, highestRate));
    List<String> names = List.of("p50", "p95", "p99");
    IntStream.range(0, 3)
        .forEach(
            i ->
                charts.add(
                    new Chart(
                        names.get(i),
                        percentiles.stream()
                            .mapToDouble(each -> each[2] == 0 ? Double.NaN : (double) each[i]),
                        time)));
    charts.add(
        new Chart(
            "errors", rows.stream().mapToDouble(row -> (double) row.interval().failures()), count));
    charts.add(
        new Chart(
            "max lag", rows.stream().mapToDouble(row -> (double) row.interval().maxLag()), time));
    return charts;
  }

  /** Bars from zero to the highest value, with the latest value beside the name. */
  private static List<String> draw(Chart chart, int height) {
    double[] values =
        chart.values.stream().mapToDouble(value -> Double.isNaN(value) ? 0 : value).toArray();
    double peak = Arrays.stream(values).max().orElse(0);
    boolean known = values.length > 0 && !Double.isNaN(chart.values.get(values.length - 1));
    List<String> lines = new ArrayList<>();
    for (int level = height - 1; level >= 0; level--) {
      String name = level == height - 1 ? chart.name : level == height - 2 ? "  peak" : "";
      String figure =
          level == height - 1 && known
              ? chart.format.apply(values[values.length - 1])
              : level == height - 2 ? chart.format.apply(peak) : "";
      StringBuilder line =
          new StringBuilder(
              String.format(Locale.ROOT, "%-12s%12s  %s", name, figure, level == 0 ? "└" : "│"));
      for (double value : values) {
        // One eighth short of the top, so that charts do not run into each other.
        int eighths =
            value == 0
                ? 0
                : (int)
                    Math.max(1, Math.round(value / Math.max(peak, chart.scale) * (8 * height - 1)));
        line.append(BARS.charAt(Math.max(0, Math.min(8, eighths - 8 * level))));
      }
      lines.add(line.toString());
    }
    return lines;
  }
}
