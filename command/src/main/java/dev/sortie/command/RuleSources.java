package dev.sortie.command;

import dev.sortie.internal.check.Metric;
import dev.sortie.internal.check.Unit;
import dev.sortie.internal.gate.Gates;
import dev.sortie.internal.spec.plan.PlanFile;
import dev.sortie.internal.spec.plan.PlanNode;
import dev.sortie.internal.text.Printable;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Reads gates from where a command line names them. A fault is an exit that names its place. */
public final class RuleSources {
  private RuleSources() {}

  /** Returns gates without rules, which know the figures of {@code -metric}. */
  public static Gates withMetrics(List<String> metrics) {
    Map<String, Metric.Outside> outside = new LinkedHashMap<>();
    for (String metric : metrics) {
      Exit.checking("-metric", metric, () -> addOutside(metric, outside));
    }
    return new Gates(outside);
  }

  /** Adds the thresholds of a plan. */
  public static void readPlan(Input plan, Gates gates) {
    List<PlanNode> planned = PlanFile.read(plan.toString(), plan.text()).listAt("thresholds");
    if (planned.isEmpty()) {
      throw Exit.usage("-plan " + Printable.quote(plan.toString()) + ": it has no thresholds");
    }
    planned.forEach(rule -> rule.as(gates::add));
  }

  private static String addOutside(String text, Map<String, Metric.Outside> outside) {
    String[] parts = text.split("=", 2);
    String name = parts[0].strip();
    if (parts.length < 2 || !name.matches("\\p{L}[\\p{L}\\p{N}_.-]*")) {
      throw new IllegalArgumentException("expected a name and a value, as in cpu=72%");
    } else if (Metric.isReserved(name.toLowerCase(Locale.ROOT))) {
      throw new IllegalArgumentException("that name is one of the report's own; choose another");
    }
    if (outside.containsKey(name)) {
      throw new IllegalArgumentException("that name is given twice");
    }
    Unit unit = Unit.of(parts[1].strip());
    outside.put(name, new Metric.Outside(unit, unit.parse(parts[1])));
    return name;
  }

  /** Adds the rules of a file, one a line. */
  public static void readRules(Input file, Gates gates) {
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
      String rule = lines.get(i);
      if (!rule.isEmpty()) {
        Exit.checking(file + ": line " + (i + 1) + ":", rule, () -> gates.add(rule));
      }
    }
  }

  /** Checks the rules as a whole. */
  public static void complete(Gates gates) {
    try {
      gates.complete();
    } catch (IllegalArgumentException e) {
      throw Exit.usage(String.valueOf(e.getMessage()));
    }
  }
}
