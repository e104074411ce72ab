package dev.sortie.report;

import dev.sortie.command.Exit;
import dev.sortie.internal.Limits;
import dev.sortie.internal.figure.SummaryWriter;
import java.util.Set;

/** The types of report, and which of the flags that add to a report each can show. */
enum Layout {
  TEXT("-by", "-percentiles", "-details", "-field", "-interval", "-goodput", "gates"),
  JSON("-by", "-percentiles", "-details", "-field", "-interval", "-goodput", "gates"),
  HIST,
  HDRPLOT,
  TIMELINE("-percentiles", "-interval"),
  MARKDOWN("-by", "-percentiles", "-details", "-field", "-interval", "-goodput", "gates"),
  CSV("-by", "-percentiles", "-interval"),
  JUNIT("gates"),
  SUMMARY("-goodput", "-by", "-interval");

  @SuppressWarnings("ImmutableEnumChecker") // It is made by Set.of.
  private final Set<String> shown;

  Layout(String... shown) {
    this.shown = Set.of(shown);
  }

  static Layout named(String name) {
    for (Layout layout : values()) {
      if (layout.name().equalsIgnoreCase(name)) {
        return layout;
      }
    }
    throw new IllegalArgumentException(
        name.equals("plot")
            ? "use 'sortie plot' for a plot"
            : name.startsWith("hist[")
                ? "here hist takes its buckets from -buckets"
                : "expected text, json, hist, hist[BUCKETS], hdrplot, timeline, markdown, csv, junit or summary");
  }

  boolean shows(String flag) {
    return shown.contains(flag);
  }

  String render(Report report) {
    return switch (this) {
      case TEXT -> TextReport.render(report);
      case JSON -> JsonReport.render(report);
      case HIST -> HistReport.render(report.summary());
      case HDRPLOT -> HdrPlotReport.render(report.summary());
      case TIMELINE -> Sections.timeline(report).text();
      case MARKDOWN -> MarkdownReport.render(report);
      case CSV -> CsvReport.render(report);
      case JUNIT -> JunitReport.render(report);
      case SUMMARY -> stored(report);
    };
  }

  private static String stored(Report report) {
    String line = SummaryWriter.write(report.summary(), report.stamp());
    if (line.length() > Limits.RECORD_BYTES) {
      throw Exit.failed(
          "the summary is larger than the limit of 64 MiB; use -every or a wider -interval");
    }
    return line;
  }
}
