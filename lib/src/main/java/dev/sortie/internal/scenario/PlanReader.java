package dev.sortie.internal.scenario;

import dev.sortie.internal.engine.schedule.Schedule;
import dev.sortie.internal.protocol.Settings;
import dev.sortie.internal.protocol.Statuses;
import dev.sortie.internal.spec.plan.PlanNode;
import dev.sortie.internal.target.RawTarget;
import dev.sortie.internal.text.FlagValues;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Compiles the lists of steps in a plan. docs/plan.schema.json has the same keys. */
public final class PlanReader {
  /** The keys of a plan that are not flags. */
  public static final List<String> KEYS =
      List.of(
          "version",
          "variables",
          "headers",
          "setup",
          "login",
          "scenarios",
          "teardown",
          "thresholds");

  public static final List<String> SCENARIO_KEYS =
      List.of("name", "weight", "tags", "new-visitor", "steps");

  /** A plan's steps. The setup and the teardown are null if it has none. */
  public record Compiled(
      @Nullable CompiledScenario setUp,
      List<CompiledScenario> scenarios,
      @Nullable CompiledScenario tearDown) {}

  private final PlanNode plan;
  private final ScenarioContext context;
  private final StepReader requests;

  /**
   * Starts with the plan's variables.
   *
   * @param base what relative URLs are joined to; empty if there is none
   * @param overriding headers that take the place of the plan's of the same name
   * @param files finds a file that the plan names
   */
  public PlanReader(
      PlanNode plan,
      String base,
      ScenarioContext context,
      List<Map.Entry<String, String>> overriding,
      Function<String, Path> files) {
    this.plan = plan;
    this.context = context;
    requests = new StepReader(plan, base, context, overriding, files);
    plan.mapAt("variables")
        .forEach((name, value) -> value.checking(() -> context.scope.define(name, value)));
  }

  /** All may use what the setup extracts, and the scenarios also what the log-in does. */
  public Compiled read(Schedule schedule) {
    CompiledScenario setUp = once("setup", Role.SETUP);
    CompiledScenario tearDown = context.scope.apart(() -> once("teardown", Role.TEARDOWN));
    plan.find("login").ifPresent(login -> login(login, schedule));
    List<CompiledScenario> scenarios = new ArrayList<>();
    for (PlanNode node : plan.listAt("scenarios")) {
      scenarios.add(
          context.scope.apart(() -> scenario(node.only(SCENARIO_KEYS), scenarios.size() + 1)));
    }
    plan.find("login")
        .flatMap(login -> login.find("renew-on"))
        .ifPresent(given -> checkRenewal(given, scenarios));
    return new Compiled(setUp, scenarios, tearDown);
  }

  /** Only a hit that fails renews a log-in, and a redirect usually does not fail. */
  private static void checkRenewal(PlanNode renewOn, List<CompiledScenario> scenarios) {
    Statuses statuses = StepReader.statuses(renewOn);
    if (IntStream.range(300, 400).anyMatch(code -> statuses.cover(code, ""))
        && scenarios.stream()
            .flatMap(scenario -> Flow.stepsOf(scenario.flows))
            .map(step -> step.request().sample().settings)
            .noneMatch(own -> own.redirects == 0 || (own.redirects < 0 && own.expect != null))) {
      throw renewOn.fault(
          "no step fails on a redirect, so none would renew the log-in; give the steps redirects: 0");
    }
  }

  private List<Flow> flows(
      PlanNode steps, ThinkTime think, Settings settings, String label, boolean isAlone) {
    return new FlowReader(
            requests, new StepReader.Defaults(think, settings, label, isAlone), context)
        .read(steps);
  }

  private @Nullable CompiledScenario once(String key, Role role) {
    Settings.Builder untraced = context.settings.toBuilder();
    untraced.traceShare = 0;
    return plan.listAt(key).isEmpty()
        ? null
        : new CompiledScenario(
            flows(plan.get(key), ThinkTime.NONE, untraced.build(), "", false),
            Map.of(),
            1,
            context,
            role,
            false);
  }

  private void login(PlanNode node, Schedule schedule) {
    List<Flow> flows =
        flows(
            node.only(CompiledLogin.KEYS).get("steps"),
            ThinkTime.NONE,
            context.settings,
            "login",
            false);
    if (!Flow.alwaysSend(flows)) {
      throw node.get("steps").fault("they may send nothing, and a log-in needs a request");
    }
    context.login = new CompiledLogin(node, flows, context.scope, schedule);
    context.longestOtherPauseNanos =
        Math.max(context.longestOtherPauseNanos, SessionUse.LONGEST_REST_NANOS);
  }

  private CompiledScenario scenario(PlanNode node, int number) {
    Map<String, String> tags =
        new LinkedHashMap<>(
            Map.of(
                "scenario",
                node.find("name").map(PlanNode::text).orElse(Integer.toString(number))));
    node.mapAt("tags").forEach((name, value) -> tags.put(name, value.text()));
    List<PlanNode> steps = node.get("steps").list();
    boolean isAlone =
        steps.size() == 1
            && steps.get(0).map().keySet().stream()
                .allMatch(key -> StepReader.KEYS.contains(key) || key.startsWith("x-"));
    boolean isNewVisitor =
        node.find("new-visitor").map(flag -> flag.as(FlagValues::flag)).orElse(false);
    if (isNewVisitor && context.login != null) {
      throw node.get("new-visitor").fault("it cannot go with a log-in, whose cookies last");
    }
    return new CompiledScenario(
        flows(node.get("steps"), context.think, context.recorded, "", isAlone),
        Collections.unmodifiableMap(tags),
        node.find("weight").map(weight -> weight.as(RawTarget::weight)).orElse(1),
        context,
        Role.SCENARIO,
        isNewVisitor);
  }
}
