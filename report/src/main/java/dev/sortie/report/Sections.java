package dev.sortie.report;

import dev.sortie.internal.check.Unit;
import dev.sortie.internal.figure.Counts;
import dev.sortie.internal.figure.Details;
import dev.sortie.internal.figure.DurationStats;
import dev.sortie.internal.figure.Figure;
import dev.sortie.internal.figure.Figures;
import dev.sortie.internal.figure.Grouping;
import dev.sortie.internal.figure.Groups;
import dev.sortie.internal.figure.Interval;
import dev.sortie.internal.figure.IterationCounts;
import dev.sortie.internal.figure.Quantity;
import dev.sortie.internal.figure.Summary;
import dev.sortie.internal.figure.Timeline;
import dev.sortie.internal.text.Durations;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** The tables that follow a report's main figures, in text and Markdown alike. */
final class Sections {
  static final double[] USUAL_PERCENTILES = {50, 90, 95, 99};
  private static final int MOST_VALUES = 50;

  private Sections() {}

  /** Returns those that were asked for, with the gates last, where the eye ends up. */
  static List<Section> of(Report report) {
    Summary summary = report.summary();
    List<Section> sections = new ArrayList<>();
    for (Grouping by : report.view().by()) {
      sections.add(groups(report, by.name(), summary.groups(by).all()));
    }
    sections.addAll(StreamSections.of(report));
    if (report.view().details()) {
      sections.addAll(details(report));
    }
    report.fields().forEach(field -> sections.addAll(field(report, field)));
    if (report.view().timeline()) {
      sections.add(timeline(report));
    }
    Section checks = new Section(1, "check", "passed", "failed", "pass rate");
    summary
        .total
        .judged
        .asMap()
        .forEach(
            (name, judged) -> {
              long passed = summary.total.passed(name);
              checks.row(
                  name,
                  Long.toString(passed),
                  Long.toString(judged - passed),
                  share(passed, judged));
            });
    sections.add(checks);
    summary.iterations().ifPresent(all -> sections.addAll(iterations(report, all)));
    sections.addAll(GateSections.of(report.judgement()));
    sections.removeIf(Section::isEmpty);
    return sections;
  }

  private static List<Section> iterations(Report report, IterationCounts all) {
    double[] percents = report.view().percentilesOr(50, 95, 99);
    Section ended =
        new Section(
            1,
            header(
                percents,
                List.of(
                    "scenario",
                    "iterations",
                    "completed",
                    "failed",
                    "cut off",
                    "completion",
                    "mean")));
    Section failed = new Section(2, "scenario", "failed at", "iterations");
    Map<String, IterationCounts> rows = new LinkedHashMap<>(report.summary().scenarios());
    rows.forEach(
        (name, counts) ->
            counts.failedSteps.ranked().stream()
                .limit(MOST_VALUES)
                .forEach(step -> failed.row(name, step.getKey(), step.getValue().toString())));
    if (rows.size() != 1) {
      rows.put("(all)", all);
    }
    rows.forEach(
        (name, counts) -> {
          long over = counts.completed() + counts.failed();
          ended.row(
              row(
                  percents,
                  counts.times,
                  List.of(
                      name,
                      Long.toString(counts.total()),
                      Long.toString(counts.completed()),
                      Long.toString(counts.failed()),
                      Long.toString(counts.cutOff()),
                      over == 0 ? "-" : share(counts.completed(), over),
                      counts.times.count() == 0 ? "-" : time(counts.times.mean()))));
        });
    return List.of(ended, failed);
  }

  static String time(long nanos) {
    return Durations.rounded(Duration.ofNanos(nanos));
  }

  /** Only all is 100%, and only none is 0%. */
  static String share(long part, long whole) {
    double share = (double) part / Math.max(1, whole);
    return Unit.RATIO.format(share, Math.rint(share));
  }

  static List<String> header(double[] percents, List<String> before, String... after) {
    List<String> header = new ArrayList<>(before);
    Arrays.stream(percents).forEach(percent -> header.add("p" + Quantity.plain(percent)));
    header.add("max");
    header.addAll(List.of(after));
    return header;
  }

  static List<String> row(
      double[] percents, DurationStats times, List<String> before, String... after) {
    List<String> row = new ArrayList<>(before);
    LongStream.concat(Arrays.stream(times.percentiles(percents)), LongStream.of(times.max()))
        .forEach(nanos -> row.add(times.count() == 0 ? "-" : time(nanos)));
    row.addAll(List.of(after));
    return row;
  }

  static Section groups(Report report, String title, List<Groups.Group> groups) {
    double[] percents = report.view().percentilesOr(USUAL_PERCENTILES);
    Section section =
        new Section(1, header(percents, List.of(title, "requests", "rate", "success", "mean")));
    for (Groups.Group group : groups) {
      Figures figures = group.figures();
      DurationStats latency = report.summary().options.kind.of(figures);
      section.row(
          row(
              percents,
              latency,
              List.of(
                  group.name().isEmpty() ? "(none)" : group.name(),
                  Long.toString(figures.requests()),
                  Table.fixed(group.rate(), 2),
                  share(figures.successes(), figures.requests()),
                  time(latency.mean()))));
    }
    return section;
  }

  private static List<Section> details(Report report) {
    Summary summary = report.summary();
    double[] percents = report.view().percentilesOr(USUAL_PERCENTILES);
    Map<String, DurationStats> outcomes = new LinkedHashMap<>(Map.of("all", summary.latency()));
    summary
        .groups(Grouping.OUTCOME)
        .all()
        .forEach(group -> outcomes.put(group.name(), summary.options.kind.of(group.figures())));
    Section spread =
        new Section(
            1,
            header(percents, List.of("latency", "hits", "min", "mean", "trimmed mean", "stddev")));
    outcomes.forEach(
        (name, times) ->
            spread.row(
                row(
                    percents,
                    times,
                    List.of(
                        name,
                        Long.toString(times.count()),
                        time(times.min()),
                        time(times.mean()),
                        time(times.trimmedMean()),
                        time(times.deviation())))));
    Section phases = new Section(1, header(percents, List.of("phase", "hits", "mean")));
    for (int i = 0; i < Details.PHASES.size(); i++) {
      DurationStats times = summary.details().phases.get(i);
      if (times.count() > 0) {
        phases.row(
            row(
                percents,
                times,
                List.of(Details.PHASES.get(i), Long.toString(times.count()), time(times.mean()))));
      }
    }
    return List.of(
        spread,
        phases,
        counts("cause of failure", summary.details().causes, summary.total.requests()),
        counts("redirected to", summary.details().finalUrls, summary.total.requests()));
  }

  static Section counts(String title, Counts counts, long whole) {
    Section section = new Section(1, title, "count", "share");
    List<Map.Entry<String, Long>> ranked = counts.ranked();
    ranked.stream()
        .limit(MOST_VALUES)
        .forEach(entry -> count(section, entry.getKey(), entry.getValue(), whole));
    count(
        section,
        "(" + (ranked.size() - MOST_VALUES) + " more values)",
        ranked.stream().skip(MOST_VALUES).mapToLong(Map.Entry::getValue).sum(),
        whole);
    return section;
  }

  private static void count(Section section, String name, long count, long whole) {
    if (count > 0) {
      section.row(name, Long.toString(count), share(count, whole));
    }
  }

  private static List<Section> field(Report report, FieldTally tally) {
    long whole = tally.found + tally.absent + tally.notWhole;
    Section values =
        counts(tally.field.text, tally.isCategorical() ? tally.values : new Counts(0), whole);
    count(values, "(absent)", tally.absent, whole);
    count(values, "(body not kept whole)", tally.notWhole, whole);
    Map<String, Double> figures =
        tally.distribution(report.view().percentilesOr(USUAL_PERCENTILES));
    if (figures.isEmpty()) {
      return List.of(values);
    }
    Section numbers =
        new Section(
            1, Stream.concat(Stream.of(tally.field.text), figures.keySet().stream()).toList());
    numbers.row(
        Stream.concat(
                Stream.of("numbers"),
                figures.values().stream().map(value -> Unit.NUMBER.format(value, 0.0)))
            .toList());
    return List.of(numbers, values);
  }

  static Section timeline(Report report) {
    double[] percents = report.view().percentilesOr(50, 95, 99);
    Timeline timeline = report.summary().timeline();
    List<Figure> streamed = report.summary().total.streams.presentTimes();
    DateTimeFormatter clock =
        DateTimeFormatter.ofPattern(
                timeline.width() % 1_000_000_000 == 0
                    ? "uuuu-MM-dd HH:mm:ss"
                    : "uuuu-MM-dd HH:mm:ss.SSS",
                Locale.ROOT)
            .withZone(ZoneOffset.UTC);
    Section section =
        new Section(
            1,
            header(
                percents,
                List.of("from (UTC)", "requests", "offered/s", "throughput/s", "errors"),
                Stream.concat(
                        Stream.of("max lag"), streamed.stream().map(time -> time.key + " p95"))
                    .toArray(String[]::new)));
    for (Timeline.Row row : timeline.rows()) {
      Interval interval = row.interval();
      section.row(
          row(
              percents,
              interval.latency,
              List.of(
                  clock.format(Instant.ofEpochSecond(0, row.start())),
                  Long.toString(interval.latency.count()),
                  rate(row.offered()),
                  rate(row.throughput()),
                  Long.toString(interval.failures())),
              Stream.concat(
                      Stream.of(interval.maxLag()),
                      streamed.stream().map(time -> interval.streams.times(time).percentile(95)))
                  .map(nanos -> nanos == 0 ? "-" : time(nanos))
                  .toArray(String[]::new)));
    }
    return section;
  }

  private static String rate(double perSecond) {
    return Double.isNaN(perSecond) ? "-" : Table.fixed(perSecond, 1);
  }
}
