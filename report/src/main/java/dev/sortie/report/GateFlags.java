package dev.sortie.report;

import dev.sortie.internal.plan.Node;
import dev.sortie.internal.plan.PlanFile;
import dev.sortie.internal.rule.Metric;
import dev.sortie.internal.rule.Unit;
import dev.sortie.internal.shell.Exit;
import dev.sortie.internal.shell.Input;
import dev.sortie.internal.shell.Shell;
import dev.sortie.internal.summary.Needs;
import dev.sortie.internal.text.Printable;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The flags by which a run passes or fails. */
@Command(optionListHeading = "Gates, which exit with 3 when they fail")
final class GateFlags {
  @Option(
      names = "-threshold",
      paramLabel = "RULE",
      description = "Such as 'p99<500ms' or 'error_rate{method=POST}<1%'. Repeatable.")
  private List<String> rules = new ArrayList<>();

  @Option(
      names = "-threshold-file",
      paramLabel = "FILE",
      description = "Rules and a budget, one a line. Repeatable.")
  private List<String> ruleFiles = new ArrayList<>();

  @Option(names = "-plan", paramLabel = "FILE", description = "Take the thresholds of a plan.")
  private @Nullable String plan;

  @Option(
      names = "-metric",
      paramLabel = "NAME=VALUE",
      description = "A figure from outside for the rules, such as cpu=72%. Repeatable.")
  private List<String> metrics = new ArrayList<>();

  @Option(
      names = "-baseline",
      paramLabel = "FILE",
      description = "Compare with an earlier run: its hits, summary or JSON report.")
  private @Nullable String baseline;

  @Option(
      names = "-tolerance",
      paramLabel = "[METRIC=]SHARE",
      split = ",",
      description =
          "How much worse than the baseline is allowed, as in 5%,p99=20%,p99.9=off (default 10%).")
  private List<String> tolerances = new ArrayList<>();

  /** The files that the gates are read from. */
  List<Input> inputs(Shell shell) {
    return Stream.concat(ruleFiles.stream(), Stream.of(baseline, plan).filter(Objects::nonNull))
        .map(name -> new Input(shell, name))
        .toList();
  }

  /** Returns the gates, with their baseline still to be read. */
  Gates gates(Shell shell) {
    Map<String, Metric.Outside> outside = new LinkedHashMap<>();
    for (String metric : metrics) {
      Exit.checking("-metric", metric, () -> addOutside(metric, outside));
    }
    Gates gates = new Gates(outside);
    rules.forEach(rule -> Exit.checking("-threshold", rule, () -> gates.add(rule)));
    ruleFiles.forEach(name -> readRules(new Input(shell, name), gates));
    if (plan != null) {
      List<Node> planned = PlanFile.read(new Input(shell, plan)).listAt("thresholds");
      if (planned.isEmpty()) {
        throw Exit.usage("-plan " + Printable.quote(plan) + ": it has no thresholds");
      }
      planned.forEach(rule -> rule.as(gates::add));
    }
    gates.complete();
    if (baseline == null && !tolerances.isEmpty()) {
      throw Exit.usage("-tolerance needs -baseline");
    }
    Exit.checking(
        "-tolerance", String.join(",", tolerances), () -> Comparison.tolerances(tolerances));
    return gates;
  }

  private static String addOutside(String text, Map<String, Metric.Outside> outside) {
    String[] parts = text.split("=", 2);
    String name = parts[0].strip();
    if (parts.length < 2 || !name.matches("\\p{L}[\\p{L}\\p{N}_.-]*")) {
      throw new IllegalArgumentException("expected a name and a value, as in cpu=72%");
    } else if (Metric.unitOf(name.toLowerCase(Locale.ROOT)) != null) {
      throw new IllegalArgumentException("that name is one of the report's own; choose another");
    }
    if (outside.containsKey(name)) {
      throw new IllegalArgumentException("that name is given twice");
    }
    Unit unit = Unit.of(parts[1].strip());
    outside.put(name, new Metric.Outside(unit, unit.parse(parts[1])));
    return name;
  }

  private static void readRules(Input file, Gates gates) {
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

  /** Reads the baseline, if there is one. */
  void readBaseline(Shell shell, Gates gates, Needs needs, boolean skipBad)
      throws InterruptedException {
    if (baseline != null) {
      gates.compareWith(
          Baseline.read(shell, new Input(shell, baseline), needs, skipBad),
          Comparison.tolerances(tolerances));
    }
  }

  boolean hasBaseline() {
    return baseline != null;
  }
}
