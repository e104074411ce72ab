package dev.sortie.report;

import dev.sortie.internal.figure.DurationStats;
import dev.sortie.internal.figure.Figure;
import dev.sortie.internal.figure.Figures;
import dev.sortie.internal.figure.Grouping;
import dev.sortie.internal.figure.Summary;
import dev.sortie.internal.figure.Tally;
import java.util.List;
import java.util.function.BiConsumer;

/** The tables of streamed responses, and of goodput. */
final class StreamSections {
  private StreamSections() {}

  /** Those that have no rows are empty. */
  static List<Section> of(Report report) {
    Summary summary = report.summary();
    Figures total = summary.total;
    double[] percents = report.view().percentilesOr(Sections.USUAL_PERCENTILES);
    Section times = new Section(1, Sections.header(percents, List.of("stream", "hits", "mean")));
    BiConsumer<String, Tally> rows =
        (suffix, streams) ->
            streams
                .presentTimes()
                .forEach(
                    time -> {
                      DurationStats stats = streams.times(time);
                      times.row(
                          Sections.row(
                              percents,
                              stats,
                              List.of(
                                  time.key + suffix,
                                  Long.toString(stats.count()),
                                  Sections.time(stats.mean()))));
                    });
    rows.accept("", total.streams);
    for (Grouping by : report.view().by()) {
      summary
          .groups(by)
          .all()
          .forEach(
              group ->
                  rows.accept("{" + by.name() + "=" + group.name() + "}", group.figures().streams));
    }
    Section counts = new Section(1, "streamed", "total", "a second");
    for (Figure sum : List.of(Figure.EVENTS, Figure.TOKENS)) {
      if (total.sum(sum) > 0) {
        counts.row(sum.key, Long.toString(total.sum(sum)), perSecond(total, total.sum(sum)));
      }
    }
    Section good = new Section(1, "goodput", "requests", "share", "a second");
    if (summary.options.goodput != null) {
      good.row(
          summary.options.goodput.text,
          Long.toString(summary.good()),
          Sections.share(summary.good(), total.requests()),
          perSecond(total, summary.good()));
    }
    return List.of(times, counts, good);
  }

  private static String perSecond(Figures total, long count) {
    return Double.isNaN(total.overWholeTime(count))
        ? "-"
        : Table.fixed(total.overWholeTime(count), 2);
  }
}
