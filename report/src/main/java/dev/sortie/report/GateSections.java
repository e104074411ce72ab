package dev.sortie.report;

import dev.sortie.internal.check.Unit;
import dev.sortie.internal.gate.Budget;
import dev.sortie.internal.gate.Change;
import dev.sortie.internal.gate.Comparison;
import dev.sortie.internal.gate.Judgement;
import java.util.ArrayList;
import java.util.List;

/** The tables of a judgement. */
final class GateSections {
  private GateSections() {}

  static List<Section> of(Judgement judgement) {
    List<Section> sections = new ArrayList<>();
    Section rules = new Section(2, "verdict", "threshold", "measured");
    List<Judgement.Verdict> verdicts =
        new ArrayList<>(judgement.thresholds().stream().map(Judgement.Measured::verdict).toList());
    if (judgement.comparison() != null) {
      sections.add(comparison(judgement.comparison()));
    }
    if (judgement.budget() != null) {
      sections.add(budget(judgement.budget()));
      verdicts.add(judgement.budget().verdict());
    }
    verdicts.forEach(verdict -> rules.row(verdict.word(), verdict.rule(), verdict.measured()));
    Section last = verdicts.isEmpty() && !sections.isEmpty() ? sections.get(0) : rules;
    judgement
        .completeness()
        .forEach(verdict -> last.note(verdict.word(), verdict.rule() + ": " + verdict.measured()));
    judgement.caveats().forEach(caveat -> last.note("WARN", caveat));
    sections.add(rules);
    return sections;
  }

  private static Section comparison(Comparison comparison) {
    Section section =
        new Section(
            2,
            "verdict",
            "metric",
            "baseline",
            "this run",
            "change",
            "allowed",
            "noise",
            "finding");
    for (Change change : comparison.changes()) {
      section.row(
          !change.isJudged() ? "-" : change.passed() ? "PASS" : "FAIL",
          change.metric(),
          show(change.unit(), change.before()),
          show(change.unit(), change.now()),
          change.change(),
          change.allowed(),
          change.noise(),
          Double.isNaN(change.now()) ? change.lack() : change.finding().word());
    }
    return section;
  }

  private static Section budget(Budget.Score score) {
    Section section =
        new Section(1, "budget", "measured", "limit", "weight", "penalty", "headroom");
    for (Budget.Term term : score.terms()) {
      Unit unit = term.metric().unit;
      section.row(term.metric().text, show(unit, term.value()), show(unit, term.limit()));
      section
          .cell(number(term.weight()))
          .cell(number(term.penalty()))
          .cell(number(term.headroom()));
    }
    section.row("weighted mean", "", "", "", number(score.penalty()), number(score.headroom()));
    return section;
  }

  private static String number(double value) {
    return show(Unit.NUMBER, value);
  }

  private static String show(Unit unit, double value) {
    return Double.isFinite(value) ? unit.format(value) : "-";
  }
}
