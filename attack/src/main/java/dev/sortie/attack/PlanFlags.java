package dev.sortie.attack;

import static java.util.Objects.requireNonNull;

import dev.sortie.attack.scenario.PlanReader;
import dev.sortie.attack.scenario.Scenario;
import dev.sortie.attack.scenario.ScenarioContext;
import dev.sortie.command.Exit;
import dev.sortie.command.Input;
import dev.sortie.command.Presets;
import dev.sortie.command.Shell;
import dev.sortie.internal.plan.PlanFile;
import dev.sortie.internal.plan.PlanNode;
import dev.sortie.internal.rule.Metric;
import dev.sortie.internal.rule.Threshold;
import dev.sortie.internal.text.Printable;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** A plan, which holds flags and scenarios. */
@Command(optionListHeading = "Plans")
final class PlanFlags {
  @Option(
      names = "-plan",
      paramLabel = "FILE",
      description =
          "Flags and scenarios in YAML or TOML; flags here override it. 'sortie init' writes one.")
  private String file = "";

  @Option(
      names = "-scenario",
      paramLabel = "NAME",
      split = ",",
      description = "Run only the scenarios of these names, or of these tags as KEY=VALUE.")
  private List<String> chosen = new ArrayList<>();

  private @Nullable PlanNode plan;

  /** Reads the plan, and returns its flags. Files that it reads are relative to it. */
  List<Presets.Flag> presets(Shell shell, String name, Map<String, String> known) {
    file = name;
    PlanNode root = PlanFile.read(name, new Input(shell, name).text());
    plan = root;
    List<String> flags =
        known.keySet().stream()
            .filter(flag -> !flag.equals("-plan"))
            .map(flag -> flag.substring(1))
            .toList();
    root.only(Stream.concat(flags.stream(), PlanReader.KEYS.stream()).toList());
    List<Presets.Flag> presets = new ArrayList<>();
    root.map()
        .forEach(
            (key, values) -> {
              boolean readsFile =
                  known.getOrDefault("-" + key, "").startsWith("FILE") && !key.equals("output");
              for (PlanNode value : flags.contains(key) ? values.list() : List.<PlanNode>of()) {
                presets.add(
                    new Presets.Flag(
                        "-" + key,
                        readsFile && !List.of("stdin", "-").contains(value.text())
                            ? value.as(this::beside).toString()
                            : value.text(),
                        value.place));
              }
            });
    root.listAt("thresholds").forEach(rule -> checkThreshold(rule, shell));
    return presets;
  }

  /** A fault is better found now than after the attack. */
  private static void checkThreshold(PlanNode rule, Shell shell) {
    String metric = rule.text().strip().split("[\\s{<>=!]", 2)[0];
    if (Metric.unitOf(metric.toLowerCase(Locale.ROOT)) != null) {
      rule.as(text -> Threshold.parse(text, Map.of()));
    } else if (!List.of("budget", "avg").contains(metric)) {
      shell.warn(
          rule.place
              + ": "
              + Printable.quote(metric)
              + " is no metric of hits, so report will need it from -metric");
    }
  }

  private Path beside(String name) {
    return Path.of(file).resolveSibling(name);
  }

  boolean hasScenarios() {
    return plan != null && !plan.listAt("scenarios").isEmpty();
  }

  /** Refuses what only scenarios would use. */
  void checkWithoutScenarios(List<Path> inputs) {
    if (!chosen.isEmpty()) {
      throw Exit.usage("-scenario needs a plan with scenarios");
    }
    if (plan != null) {
      inputs.add(Path.of(file));
      for (String key : List.of("base-url", "variables", "headers", "setup", "scenarios")) {
        plan.find(key)
            .ifPresent(
                node -> {
                  throw node.fault("the plan has no scenarios");
                });
      }
    }
  }

  Content content(
      ScenarioContext context, List<Map.Entry<String, String>> headers, List<Path> inputs) {
    inputs.add(Path.of(file));
    PlanReader reader =
        new PlanReader(
            requireNonNull(plan),
            context,
            headers,
            name -> {
              inputs.add(beside(name));
              return beside(name);
            });
    Scenario setUp = reader.setUp();
    List<Scenario> all = reader.scenarios();
    for (String choice : chosen) {
      if (all.stream().noneMatch(scenario -> scenario.answersTo(choice))) {
        throw Exit.usage(
            "-scenario "
                + Printable.quote(choice)
                + ": no scenario of the plan has that name or tag");
      }
    }
    return Content.of(
        all.stream()
            .filter(scenario -> chosen.isEmpty() || chosen.stream().anyMatch(scenario::answersTo))
            .toList(),
        setUp,
        context);
  }
}
