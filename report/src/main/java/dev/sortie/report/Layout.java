package dev.sortie.report;

/** The types of report. */
enum Layout {
  TEXT,
  JSON,
  HIST,
  HDRPLOT;

  static Layout named(String name) {
    for (Layout layout : values()) {
      if (layout.name().equalsIgnoreCase(name)) {
        return layout;
      }
    }
    throw new IllegalArgumentException(
        name.equals("plot")
            ? "use 'sortie plot' for a plot"
            : "expected text, json, hist, hist[BUCKETS] or hdrplot");
  }

  String render(Summary summary) {
    return switch (this) {
      case TEXT -> TextReport.render(summary);
      case JSON -> JsonReport.render(summary);
      case HIST -> HistReport.render(summary);
      case HDRPLOT -> HdrPlotReport.render(summary);
    };
  }
}
