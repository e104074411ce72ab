package dev.sortie.report;

import dev.sortie.internal.summary.Figures;
import dev.sortie.internal.summary.LagVerdict;
import dev.sortie.internal.summary.Summary;
import dev.sortie.internal.summary.Timeline;
import dev.sortie.internal.summary.Times;
import dev.sortie.internal.text.Printable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.DoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * One frame of {@code -live}: the figures so far, charts of the latest intervals, and the gates.
 */
final class LiveView {
  private static final String BARS = " ▁▂▃▄▅▆▇█";
  private static final int LABEL = 26;
  private static final int TALLEST = 6;
  private static final int MOST_ERRORS = 3;

  private record Chart(String name, List<Double> values, DoubleFunction<String> format) {
    Chart(String name, DoubleStream values, DoubleFunction<String> format) {
      this(name, values.boxed().toList(), format);
    }
  }

  private LiveView() {}

  static List<String> frame(Report report, int columns, int rows, boolean colour) {
    Figures total = report.summary().total;
    List<String> top = figures(report.summary());
    List<String> bottom = new ArrayList<>();
    report.judgement().verdicts().forEach(verdict -> bottom.add(verdict.line()));
    Stream.ofNullable(LagVerdict.of(total)).forEach(bottom::add);
    total.errors.ranked().stream()
        .limit(MOST_ERRORS)
        .forEach(error -> bottom.add(error.getValue() + " × " + error.getKey()));
    List<Chart> charts = charts(report.summary(), Math.max(1, columns - LABEL - 1));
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
                        .replaceFirst("^FAIL", "\u001b[1;31m$0\u001b[0m")
                    : line)
        .toList();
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
    lines.add(
        "Requests  "
            + total.requests()
            + " in "
            + Sections.time(total.duration())
            + ", "
            + Table.fixed(total.rate(total), 1)
            + "/s, "
            + Sections.share(total.requests() - total.failures(), total.requests())
            + " ok");
    lines.add("Latency   " + percentiles(summary.latency()));
    if (total.lag.count() > 0) {
      lines.add("Lag       " + percentiles(total.lag));
    }
    lines.add(
        "Status    "
            + total.statusCodes().entrySet().stream()
                .map(code -> code.getKey() + ":" + code.getValue())
                .collect(Collectors.joining("  ")));
    return lines;
  }

  private static String percentiles(Times times) {
    long[] nanos = times.percentiles(50, 95, 99);
    return "p50 "
        + Sections.time(nanos[0])
        + "  p95 "
        + Sections.time(nanos[1])
        + "  p99 "
        + Sections.time(nanos[2])
        + "  max "
        + Sections.time(times.max());
  }

  private static List<Chart> charts(Summary summary, int width) {
    List<Timeline.Row> all = summary.timeline().rows();
    // The interval of the latest timestamp is still filling.
    long filling = summary.total.latest() - summary.timeline().width();
    int end = (int) all.stream().filter(row -> row.start() <= filling).count();
    List<Timeline.Row> rows = all.subList(Math.max(0, end - width), end);
    List<long[]> percentiles =
        rows.stream().map(row -> row.interval().latency.percentiles(50, 95, 99)).toList();
    DoubleFunction<String> time = nanos -> Sections.time((long) nanos);
    DoubleFunction<String> count = value -> Table.fixed(value, 0);
    List<Chart> charts = new ArrayList<>();
    charts.add(new Chart("offered/s", rows.stream().mapToDouble(Timeline.Row::offered), count));
    charts.add(new Chart("ok/s", rows.stream().mapToDouble(Timeline.Row::throughput), count));
    List<String> names = List.of("p50", "p95", "p99");
    IntStream.range(0, 3)
        .forEach(
            i ->
                charts.add(
                    new Chart(
                        names.get(i),
                        percentiles.stream().mapToDouble(each -> (double) each[i]),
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
            value == 0 ? 0 : (int) Math.max(1, Math.round(value / peak * (8 * height - 1)));
        line.append(BARS.charAt(Math.max(0, Math.min(8, eighths - 8 * level))));
      }
      lines.add(line.toString());
    }
    return lines;
  }
}
