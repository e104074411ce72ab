package dev.sortie.command;

import dev.sortie.internal.check.Metric;
import dev.sortie.internal.check.Unit;
import dev.sortie.internal.gate.Gates;
import dev.sortie.internal.spec.plan.PlanFile;
import dev.sortie.internal.spec.plan.PlanNode;
import dev.sortie.internal.text.Printable;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;

/**
 * The thresholds that a command line names, with the figures from outside that they may use. Each
 * file is read once. A fault is an exit that names its place.
 */
public final class RuleSources {
  private final Map<String, Metric.Outside> outside = new LinkedHashMap<>();
  private final List<Consumer<Gates>> rules = new ArrayList<>();

  /** Takes the values of {@code -metric}. */
  public RuleSources(List<String> metrics) {
    for (String metric : metrics) {
      Exit.checking("-metric", metric, () -> addOutside(metric));
    }
  }

  private String addOutside(String text) {
    String[] parts = text.split("=", 2);
    String name = parts[0].strip();
    if (parts.length < 2 || !name.matches("\\p{L}[\\p{L}\\p{N}_.-]*")) {
      throw new IllegalArgumentException("expected a name and a value, as in cpu=72%");
    } else if (Metric.isReserved(name.toLowerCase(Locale.ROOT))) {
      throw new IllegalArgumentException("that name is one of the report's own; choose another");
    } else if (outside.containsKey(name)) {
      throw new IllegalArgumentException("that name is given twice");
    }
    Unit unit = Unit.of(parts[1].strip());
    outside.put(name, new Metric.Outside(unit, unit.parse(parts[1])));
    return name;
  }

  /** Adds a rule, and where it was given. */
  public void add(String place, String rule) {
    rules.add(gates -> Exit.checking(place, rule, () -> gates.add(rule)));
  }

  /** Adds the thresholds of a plan. */
  public void addAll(List<PlanNode> thresholds) {
    thresholds.forEach(rule -> rules.add(gates -> rule.as(gates::add)));
  }

  /** Adds the rules of a file, one a line. */
  public void readRules(Input file) {
    List<String> lines =
        file.text()
            .lines()
            .map(
                line ->
                    line.replace('\ufeff', ' ')
                        .replaceFirst("^((?:[^{#]|\\{[^}]*+})*+)#.*", "$1")
                        .strip())
            .toList();
    if (lines.stream().allMatch(String::isEmpty)) {
      throw Exit.usage(file + " holds no rule; write one a line, such as p99<500ms");
    }
    for (int i = 0; i < lines.size(); i++) {
      if (!lines.get(i).isEmpty()) {
        add(file + ": line " + (i + 1) + ":", lines.get(i));
      }
    }
  }

  /** Returns the thresholds of the plan that {@code -plan} names, which must have some. */
  public static List<PlanNode> thresholdsOf(Input plan) {
    List<PlanNode> thresholds = PlanFile.read(plan.toString(), plan.text()).listAt("thresholds");
    if (thresholds.isEmpty()) {
      throw Exit.usage("-plan " + Printable.quote(plan.toString()) + ": it has no thresholds");
    }
    return thresholds;
  }

  /** Checks the rules, and returns new gates that hold them all. */
  public Gates gates() {
    Gates gates = new Gates(outside);
    rules.forEach(rule -> rule.accept(gates));
    try {
      gates.complete();
    } catch (IllegalArgumentException e) {
      throw Exit.usage(String.valueOf(e.getMessage()));
    }
    return gates;
  }
}
