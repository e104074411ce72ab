package dev.sortie.report;

import dev.sortie.internal.rule.Threshold;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What the gates say of a run. */
record Judgement(
    List<Measured> thresholds, Budget.@Nullable Score budget, @Nullable Comparison comparison) {
  /** A threshold and the value that it met, which is NaN if no hit bore on it. */
  record Measured(Threshold threshold, double value) {
    boolean passed() {
      return threshold.holds(value);
    }

    Verdict verdict() {
      return new Verdict("threshold", threshold.text, threshold.show(value), passed());
    }
  }

  /** One gate's outcome in words. */
  record Verdict(String kind, String rule, String measured, boolean passed) {
    static String word(boolean passed) {
      return passed ? "PASS" : "FAIL";
    }

    String line() {
      return word(passed) + " " + rule + ": " + measured;
    }
  }

  List<Verdict> verdicts() {
    List<Verdict> verdicts = new ArrayList<>(thresholds.stream().map(Measured::verdict).toList());
    if (budget != null) {
      verdicts.add(budget.verdict());
    }
    if (comparison != null) {
      comparison.changes().stream()
          .filter(Comparison.Change::isJudged)
          .forEach(change -> verdicts.add(change.verdict()));
    }
    return verdicts;
  }

  boolean passed() {
    return verdicts().stream().allMatch(Verdict::passed);
  }
}
