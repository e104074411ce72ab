package dev.sortie.internal.gate;

import dev.sortie.internal.check.MetricRule;
import dev.sortie.internal.figure.run.Shortfall;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What the gates say of a run.
 *
 * @param shortfalls what is lacking of the run
 * @param partial whether a run that is not whole may pass
 * @param caveats sentences without which the verdict would mislead
 */
public record Judgement(
    List<Measured> thresholds,
    Budget.@Nullable Score budget,
    @Nullable Comparison comparison,
    List<Shortfall> shortfalls,
    boolean partial,
    List<String> caveats) {
  static final String UNANSWERED = "no request was answered";

  /** A threshold and the value that it met, which is NaN if no hit bore on it. */
  public record Measured(MetricRule threshold, double value, boolean unanswered) {
    public boolean passed() {
      return threshold.holds(value);
    }

    public Verdict verdict() {
      return new Verdict(
          "threshold", threshold.text, unanswered ? UNANSWERED : threshold.show(value), passed());
    }
  }

  /** One gate's outcome in words. */
  public record Verdict(String kind, String rule, String measured, boolean passed) {
    static final String RUN = "run";

    /** PASS or FAIL; or WARN for a run that is accepted although hits are lacking. */
    public String word() {
      return !passed ? "FAIL" : kind.equals(RUN) ? "WARN" : "PASS";
    }

    public String line() {
      return word() + " " + rule + ": " + measured;
    }
  }

  /** The rows on whether the run was whole, of which a whole run has none. */
  public List<Verdict> completeness() {
    return shortfalls.stream()
        .map(
            each -> {
              boolean passed = !each.fails() || (partial && each.kind() != Shortfall.Kind.UNREAD);
              String note =
                  !each.fails()
                      ? "; taken as filtered"
                      : passed
                          ? "; accepted by -partial"
                          : each.kind() == Shortfall.Kind.UNREAD
                              ? ""
                              : "; if that is meant, or the hits were filtered, use -partial";
              return new Verdict(Verdict.RUN, "complete run", each.text() + note, passed);
            })
        .toList();
  }

  /** Every gate's outcome. */
  public List<Verdict> verdicts() {
    List<Verdict> verdicts = new ArrayList<>(thresholds.stream().map(Measured::verdict).toList());
    if (budget != null) {
      verdicts.add(budget.verdict());
    }
    if (comparison != null) {
      comparison.changes().stream()
          .filter(Change::isJudged)
          .forEach(change -> verdicts.add(change.verdict()));
    }
    verdicts.addAll(completeness());
    return verdicts;
  }

  /** Whether there are any gates. */
  public boolean isGated() {
    return !thresholds.isEmpty() || budget != null || comparison != null;
  }

  public boolean passed() {
    return verdicts().stream().allMatch(Verdict::passed);
  }
}
