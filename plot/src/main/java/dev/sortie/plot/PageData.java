package dev.sortie.plot;

import dev.sortie.internal.Limits;
import dev.sortie.internal.codec.JsonOut;
import dev.sortie.internal.figure.Counts;
import dev.sortie.internal.figure.DurationStats;
import dev.sortie.internal.figure.Figure;
import dev.sortie.internal.figure.Figures;
import dev.sortie.internal.figure.Interval;
import dev.sortie.internal.figure.Quantity;
import dev.sortie.internal.figure.Timeline;
import dev.sortie.internal.gate.Judgement;
import dev.sortie.internal.text.Printable;
import dev.sortie.internal.text.Timestamps;
import java.math.BigDecimal;
import java.math.MathContext;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * What the page's script draws. Times are in microseconds from a run's start, latencies in
 * nanoseconds.
 */
final class PageData {
  private static final int MOST_CAUSES = 5;

  /** Steps of the percentile curve for each further nine. */
  private static final int STEPS = 20;

  private final JsonOut json = new JsonOut();
  private final Plot plot;

  private PageData(Plot plot) {
    this.plot = plot;
  }

  static String of(Plot plot, List<Track> tracks) {
    PageData data = new PageData(plot);
    data.json.object(
        null,
        () -> {
          data.json.texts("warnings", plot.warnings().stream().map(Printable::of).toList());
          data.json.whole("interval", tracks.get(0).summary.timeline().width());
          data.json.objects("tracks", tracks, data::track);
          data.json.objects(
              "judgements",
              plot.judgements().entrySet(),
              each -> data.judgement(each.getKey(), each.getValue()));
        });
    return data.json.toString();
  }

  private void judgement(String name, Judgement judgement) {
    json.text("name", name);
    json.flag("passed", judgement.passed());
    json.objects(
        "verdicts",
        judgement.verdicts(),
        verdict -> {
          json.text("word", verdict.word());
          json.text("rule", verdict.rule());
          json.text("measured", verdict.measured());
        });
    json.texts("caveats", judgement.caveats());
    json.objects(
        "limits",
        judgement.thresholds().stream()
            .map(Judgement.Measured::threshold)
            .filter(rule -> rule.metric.isPercentileOfAllLatencies())
            .toList(),
        rule -> {
          json.text("rule", rule.text);
          json.fraction("nanos", rule.limit);
        });
  }

  private void track(Track track) {
    Figures figures = track.summary.total;
    Figures span = plot.by != null && plot.by.hasOwnSpan() ? figures : track.run.total;
    long start = track.run.total.earliest();
    json.text("name", Printable.of(track.name));
    json.text(
        "began", Timestamps.format(Instant.ofEpochSecond(figures.earliest() / 1_000_000_000)));
    json.whole("last", (figures.latest() - start) / 1000);
    json.whole("requests", figures.requests());
    json.whole("failures", figures.failures());
    json.whole("timed", figures.latency.count());
    json.fraction("rate", figures.rate(span));
    json.fraction("throughput", figures.throughput(span));
    json.whole("mean", figures.latency.mean());
    percentiles("percentiles", figures.latency, 50, 95, 99, 99.9, 100);
    json.objects(
        "stages",
        Stream.concat(
                track.run.groups(Plot.STAGE).all().stream()
                    .filter(stage -> !stage.name().isEmpty())
                    .map(stage -> Map.entry(stage.name(), stage.figures().earliest())),
                track.run.runs.pauses().entrySet().stream())
            .sorted(Map.Entry.comparingByValue())
            .limit(Plot.MOST_TRACKS)
            .toList(),
        stage -> {
          json.text("name", Printable.of(stage.getKey()));
          json.whole("from", (stage.getValue() - start) / 1000);
        });

    json.whole("steps", STEPS);
    percentiles(
        "curve",
        figures.latency,
        IntStream.rangeClosed(
                0,
                (int) Math.ceil(STEPS * Math.log10(Math.max(2, (double) figures.latency.count()))))
            .mapToDouble(step -> 100 - 100 * Math.pow(10, -(double) step / STEPS))
            .toArray());
    scatter("ok", plot.points(track.ok), start);
    scatter("error", plot.points(track.error), start);
    timeline(track.summary.timeline(), start, figures.latest());
  }

  private void percentiles(String name, DurationStats times, double... percents) {
    json.numbers(
        name, Arrays.stream(times.percentiles(percents)).boxed().toList(), Long::doubleValue);
  }

  private void scatter(String name, List<Point> points, long start) {
    json.object(
        name,
        () -> {
          json.numbers(
              "at", points, point -> (double) Math.floorDiv(point.atNanos() - start, 1000));
          json.numbers("latency", points, point -> (double) point.latencyNanos());
          json.numbers("hits", points, point -> (double) point.hits());
          json.numbers("sum", points, Point::sumNanos);
        });
  }

  private void timeline(Timeline timeline, long start, long latest) {
    List<Timeline.Row> rows =
        timeline.rows().stream().filter(row -> row.start() + timeline.width() > start).toList();
    // In the middle of the part that the run covers.
    json.numbers(
        "at",
        rows,
        row -> {
          long from = Math.max(row.start(), start);
          long to =
              row.start() <= latest
                  ? Math.min(row.start() + timeline.width(), latest)
                  : row.start() + timeline.width();
          return (double) Math.floorDiv(from - start + to - start, 2000);
        });
    percentiles(rows, "p", interval -> interval.latency, 50, 95, 99);
    for (Figure time : Figure.all(Figure.Kind.TIME, Figure.Source.STREAMS)) {
      boolean any = rows.stream().anyMatch(row -> row.interval().streams.times(time).count() > 0);
      percentiles(
          any ? rows : List.of(), time.key, interval -> interval.streams.times(time), 50, 99);
    }
    json.numbers("offered", rows, row -> Math.rint(10 * row.offered()) / 10);
    json.numbers("succeeded", rows, row -> Math.rint(10 * row.throughput()) / 10);
    json.numbers("inFlight", rows, row -> Math.rint(100 * row.inFlight()) / 100);
    json.numbers(
        "meanLag",
        rows,
        row -> row.interval().maxLag() == 0 ? Double.NaN : (double) row.interval().meanLag());
    json.numbers(
        "maxLag",
        rows,
        row -> row.interval().maxLag() == 0 ? Double.NaN : (double) row.interval().maxLag());
    causes(rows);
  }

  /**
   * Writes a series for each percentile of a time, with a gap where an interval has no such time.
   */
  private void percentiles(
      List<Timeline.Row> rows,
      String prefix,
      Function<Interval, DurationStats> time,
      double... percents) {
    List<long[]> values =
        rows.stream()
            .map(Timeline.Row::interval)
            .map(time)
            .map(times -> times.count() == 0 ? new long[0] : times.percentiles(percents))
            .toList();
    for (int i = 0; i < percents.length; i++) {
      int column = i;
      json.numbers(
          prefix + Quantity.plain(percents[i]),
          values,
          each -> each.length == 0 ? Double.NaN : (double) each[column]);
    }
  }

  private void causes(List<Timeline.Row> rows) {
    Counts all = new Counts(Integer.MAX_VALUE);
    rows.forEach(row -> all.addAll(row.interval().causes));
    List<String> named =
        all.ranked().stream()
            .map(Map.Entry::getKey)
            .filter(cause -> !cause.equals(Limits.OTHER))
            .limit(MOST_CAUSES)
            .toList();
    json.objects(
        "causes",
        named.size() < all.asMap().size()
            ? Stream.concat(named.stream(), Stream.of(Limits.OTHER)).toList()
            : named,
        cause -> {
          json.text("name", Printable.of(cause));
          Predicate<String> covered =
              named.contains(cause) ? cause::equals : other -> !named.contains(other);
          json.numbers("percents", rows, row -> percent(row, covered));
        });
  }

  /**
   * A share, since a count would fall in the intervals at a run's edges, which it fills in part.
   */
  private static double percent(Timeline.Row row, Predicate<String> covered) {
    double failures =
        row.interval().causes.asMap().entrySet().stream()
            .filter(cause -> covered.test(cause.getKey()))
            .mapToDouble(Map.Entry::getValue)
            .sum();
    long hits = row.interval().requests();
    return hits == 0
        ? Double.NaN
        : new BigDecimal(100 * failures / (double) hits, new MathContext(4)).doubleValue();
  }
}
