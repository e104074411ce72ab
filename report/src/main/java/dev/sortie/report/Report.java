package dev.sortie.report;

import dev.sortie.internal.summary.Grouping;
import dev.sortie.internal.summary.LagVerdict;
import dev.sortie.internal.summary.Summary;
import dev.sortie.internal.text.Durations;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** All that a layout is made from. */
record Report(Summary summary, View view, List<FieldTally> fields, Judgement judgement) {
  /**
   * What the user asked to see.
   *
   * @param percentiles empty for each layout's usual ones
   */
  record View(List<Grouping> by, List<Double> percentiles, boolean details, boolean timeline) {
    double[] percentilesOr(double... usual) {
      return percentiles.isEmpty()
          ? usual
          : percentiles.stream().mapToDouble(Double::doubleValue).toArray();
    }
  }

  /** The generator's verdict, if it has one, and then the {@link #warnings}. */
  List<String> verdictAndWarnings() {
    return Stream.concat(Stream.ofNullable(LagVerdict.of(summary.total)), warnings().stream())
        .toList();
  }

  /** Sentences on what the figures do not show, the generator's verdict aside. */
  List<String> warnings() {
    List<String> warnings = new ArrayList<>(summary.warnings());
    if (view.timeline() && summary.timeline().width() != summary.needs.intervalNanos) {
      warnings.add(
          "The intervals are "
              + Durations.format(Duration.ofNanos(summary.timeline().width()))
              + " wide, to keep to 3,600 of them or to fit a summary's.");
    }
    if (judgement.comparison() != null) {
      warnings.addAll(judgement.comparison().warnings());
    }
    return warnings;
  }
}
