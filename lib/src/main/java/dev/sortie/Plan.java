package dev.sortie;

import static java.util.Objects.requireNonNull;

import dev.sortie.internal.check.Metric;
import dev.sortie.internal.check.MetricRule;
import dev.sortie.internal.gate.Gates;
import dev.sortie.internal.launch.Inputs;
import dev.sortie.internal.launch.WorkloadReader;
import dev.sortie.internal.protocol.Settings;
import dev.sortie.internal.protocol.net.ClassPath;
import dev.sortie.internal.scenario.PlanReader;
import dev.sortie.internal.spec.plan.InputFault;
import dev.sortie.internal.spec.plan.PlanFile;
import dev.sortie.internal.spec.plan.PlanNode;
import dev.sortie.internal.spec.plan.PlanOptions;
import dev.sortie.internal.text.Printable;
import dev.sortie.internal.text.TextFile;
import dev.sortie.metrics.Threshold;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A whole test as data: its load, its scenarios or targets, the client's options and its
 * thresholds. Its keys are the flags of the {@code attack} command without the dash. Immutable.
 *
 * <pre>{@code
 * Plan plan = Plan.load(Path.of("checkout.yaml")).with("rate", "200");
 * Outcome outcome = attacker.attack(plan).run(metrics::add);
 * }</pre>
 *
 * <p>A plan that is wrong gives an {@link IllegalArgumentException}, and a file that cannot be used
 * an {@link UncheckedIOException}, here or at {@link Attacker#attack(Plan)}. Both name the place.
 */
public final class Plan {
  private static final Environment PROCESS = new Environment() {};

  private final @Nullable PlanNode tree;
  private final Path file;
  private final PlanOptions options;
  private final Environment environment;

  private Plan(@Nullable PlanNode tree, Path file, PlanOptions options, Environment environment) {
    this.tree = tree;
    this.file = file;
    this.options = options;
    this.environment = environment;
  }

  /**
   * Reads a plan in YAML, or in TOML if the name ends in {@code .toml}. The files that it names are
   * relative to it.
   */
  public static Plan load(Path file) {
    try (InputStream in = Files.newInputStream(file)) {
      return parse(
          TextFile.read(
              in,
              notice ->
                  System.getLogger("dev.sortie")
                      .log(System.Logger.Level.WARNING, file + ": " + notice)),
          file);
    } catch (IOException e) {
      throw InputFault.reading(file.toString(), e);
    }
  }

  /** Reads a plan from text, as if that stood in a file. */
  public static Plan parse(String text, Path file) {
    PlanNode tree = ClassPath.explaining(() -> PlanFile.read(file.toString(), text));
    tree.only(Stream.concat(PlanOptions.KEYS.stream(), PlanReader.KEYS.stream()).toList());
    return new Plan(tree, file, PlanOptions.of(tree, file), PROCESS);
  }

  /**
   * Returns a plan of some scenarios. Without any, it sends the URLs under the key {@code url}, or
   * the file under {@code targets}.
   */
  public static Plan of(Scenario... scenarios) {
    List<PlanNode> nodes = Stream.of(scenarios).map(Scenario::node).toList();
    return new Plan(
        nodes.isEmpty() ? null : PlanNode.of("the plan", "", Map.of("scenarios", nodes)),
        Path.of("plan"),
        PlanOptions.none(),
        PROCESS);
  }

  /**
   * Returns this plan with other values for a flag, such as {@code with("rate", "200")}, or without
   * the flag if none is given. The flags of curl go under one key and in their order, as in {@code
   * with("curl", "-u", "ann:secret", "--json", "{}")}.
   */
  public Plan with(String key, String... values) {
    return new Plan(tree, file, options.with(key, List.of(values)), environment);
  }

  /** Returns this plan with a load in place of its own. */
  public Plan with(Load load) {
    return new Plan(tree, file, load.applyTo(options), environment);
  }

  /** Returns this plan with a log-in in place of its own. */
  public Plan with(Login login) {
    return withPart("login", login.node());
  }

  /**
   * Returns this plan with steps that run once before the clock starts, and whose values all others
   * see.
   */
  public Plan withSetup(Step... steps) {
    return withPart("setup", Step.nodes("the setup", List.of(steps)));
  }

  /** Returns this plan with steps that run once after the last hit. */
  public Plan withTeardown(Step... steps) {
    return withPart("teardown", Step.nodes("the teardown", List.of(steps)));
  }

  private Plan withPart(String key, Object part) {
    Map<String, Object> parts = new LinkedHashMap<>(tree == null ? Map.of() : tree.map());
    parts.put(key, part);
    return new Plan(
        PlanNode.of(tree == null ? "the plan" : tree.place, "", parts), file, options, environment);
  }

  /** Returns this plan with other variables and another standard input than the process's. */
  public Plan in(Environment other) {
    return new Plan(tree, file, options, requireNonNull(other));
  }

  /**
   * Returns a flag's value as a function reads it. What that refuses is refused with the flag's
   * place.
   */
  public <T> Optional<T> value(String key, Function<String, T> read) {
    return options.placing(() -> options.value(key, read));
  }

  /** Whether a flag has a value that is not empty. */
  public boolean has(String key) {
    return options.placing(() -> !options.items(key).isEmpty());
  }

  /** Returns its thresholds. The lines of a budget are together one. */
  public List<Threshold> thresholds() {
    List<PlanNode> rules = rules();
    rules.stream()
        .filter(rule -> !Gates.isBudget(rule.text()))
        .forEach(rule -> rule.as(Threshold::parse));
    return Threshold.parseAll(rules.stream().map(PlanNode::text).toList());
  }

  private List<PlanNode> rules() {
    return tree == null ? List.of() : tree.listAt("thresholds");
  }

  /** Finds the faults of its thresholds now, and not after the attack. */
  void checkThresholds(Consumer<String> warn) {
    for (PlanNode rule : rules()) {
      String metric = rule.text().strip().split("[\\s{<>=!]", 2)[0];
      if (Metric.unitOf(metric.toLowerCase(Locale.ROOT)) != null) {
        rule.as(text -> MetricRule.parse(text, Map.of()));
      } else if (!List.of("budget", "avg").contains(metric)) {
        warn.accept(
            rule.place
                + ": "
                + Printable.quote(metric)
                + " is no metric of hits, so report will need it from -metric");
      }
    }
  }

  boolean hasScenarios() {
    return tree != null && !tree.listAt("scenarios").isEmpty();
  }

  Environment environment() {
    return environment;
  }

  PlanOptions options() {
    return options;
  }

  Inputs inputs() {
    return new Inputs(environment.variables(), environment::stdin, environment::onRead);
  }

  WorkloadReader workloadReader(Settings settings, Consumer<String> warn) {
    return new WorkloadReader(options, tree, file, inputs(), settings, warn);
  }
}
