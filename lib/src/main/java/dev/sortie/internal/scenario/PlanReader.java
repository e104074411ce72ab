package dev.sortie.internal.scenario;

import dev.sortie.internal.plan.InputFault;
import dev.sortie.internal.plan.PlanNode;
import dev.sortie.internal.plan.PlanOptions;
import dev.sortie.internal.rule.Check;
import dev.sortie.internal.target.Bodies;
import dev.sortie.internal.target.RawTarget;
import dev.sortie.internal.template.Syntax;
import dev.sortie.internal.template.Template;
import dev.sortie.internal.template.TemplateScope;
import dev.sortie.internal.text.FlagValues;
import dev.sortie.internal.text.HeaderBlock;
import dev.sortie.internal.text.Printable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Compiles the set-up and the scenarios of a plan. docs/plan.schema.json has the same keys. */
public final class PlanReader {
  /** The keys of a plan that are not flags. */
  public static final List<String> KEYS =
      List.of("version", "base-url", "variables", "headers", "setup", "scenarios", "thresholds");

  public static final List<String> SCENARIO_KEYS = List.of("name", "weight", "tags", "steps");
  public static final List<String> STEP_KEYS =
      Stream.concat(
              Stream.of(
                  "name",
                  "method",
                  "url",
                  "headers",
                  "checks",
                  "extract",
                  "think-time",
                  "greeting"),
              PlanBody.KEYS.stream())
          .toList();

  private static final Pattern ABSOLUTE = Pattern.compile("[A-Za-z][A-Za-z0-9+.-]*://|\\{\\{");

  private final PlanNode plan;
  private final ScenarioContext context;
  private final TemplateScope scope;
  private final List<Map.Entry<String, String>> overriding;
  private final Function<String, Path> files;

  /**
   * Starts with the plan's variables.
   *
   * @param overriding headers that take the place of the plan's of the same name
   * @param files finds a file that the plan names
   */
  public PlanReader(
      PlanNode plan,
      ScenarioContext context,
      List<Map.Entry<String, String>> overriding,
      Function<String, Path> files) {
    this.plan = plan;
    this.context = context;
    this.overriding = overriding;
    this.files = files;
    scope = context.scope;
    plan.mapAt("variables").forEach((name, value) -> value.as(text -> scope.define(name, text)));
  }

  /**
   * Returns null if there is none. It comes before the scenarios, which may use what it extracts.
   */
  public @Nullable CompiledScenario setUp() {
    List<CompiledStep> steps =
        plan.listAt("setup").stream().map(step -> step(step, ThinkTime.NONE, false)).toList();
    return steps.isEmpty() ? null : new CompiledScenario(steps, Map.of(), 1, context, true);
  }

  /** Returns the scenarios. */
  public List<CompiledScenario> scenarios() {
    List<CompiledScenario> scenarios = new ArrayList<>();
    for (PlanNode node : plan.listAt("scenarios")) {
      node.only(SCENARIO_KEYS);
      Map<String, String> tags =
          new LinkedHashMap<>(
              Map.of(
                  "scenario",
                  node.find("name")
                      .map(PlanNode::text)
                      .orElse(Integer.toString(scenarios.size() + 1))));
      node.mapAt("tags").forEach((name, value) -> tags.put(name, value.text()));
      List<CompiledStep> steps =
          scope.apart(
              () ->
                  node.get("steps").list().stream()
                      .map(step -> step(step, context.think, node.get("steps").list().size() == 1))
                      .toList());
      if (steps.isEmpty()) {
        throw node.get("steps").fault("there must be at least one");
      }
      scenarios.add(
          new CompiledScenario(
              steps,
              Collections.unmodifiableMap(tags),
              node.find("weight").map(weight -> weight.as(RawTarget::weight)).orElse(1),
              context,
              false));
    }
    context.countsSteps = scenarios.stream().anyMatch(CompiledScenario::hasSeveralSteps);
    return scenarios;
  }

  private CompiledStep step(PlanNode node, ThinkTime usual, boolean isAlone) {
    node.only(STEP_KEYS);
    Map<String, PlanNode> written = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    written.putAll(plan.mapAt("headers"));
    written.putAll(node.mapAt("headers"));
    overriding.forEach(header -> written.remove(header.getKey()));
    List<Map.Entry<String, Template>> headers = new ArrayList<>();
    written.forEach(
        (name, values) ->
            values.list().forEach(value -> headers.add(value.as(text -> header(name, text)))));
    overriding.forEach(
        given ->
            headers.add(
                PlanOptions.checking(
                    "header", given.getKey(), () -> header(given.getKey(), given.getValue()))));
    Predicate<Map.Entry<String, Template>> isType =
        header -> header.getKey().equalsIgnoreCase("Content-Type");
    String type =
        headers.stream()
            .filter(isType)
            .map(header -> header.getValue().text(scope.values(0, 0)))
            .findFirst()
            .orElse("");
    PlanBody body = PlanBody.read(node, type, context, this::read);
    // A form or multipart body is of its own type, whatever the plan says for all steps.
    boolean ownType =
        node.find("multipart").isPresent()
            || (node.find("form").isPresent() && !type.contains("x-www-form-urlencoded"));
    if (ownType || (type.isEmpty() && !body.type().isEmpty())) {
      headers.removeIf(isType);
      headers.add(Map.entry("Content-Type", Template.literal(body.type())));
    }
    boolean hasBody = PlanBody.KEYS.stream().anyMatch(key -> node.find(key).isPresent());
    String method =
        node.find("method")
            .map(given -> given.as(text -> RawTarget.of(text, "", 0).method()))
            .orElse(RawTarget.usualMethod(absolute(node.get("url").text()), hasBody));
    boolean greeting = node.find("greeting").map(flag -> flag.as(FlagValues::flag)).orElse(false);
    if (greeting && hasBody) {
      throw node.get("greeting").fault("a step that reads the greeting sends no body");
    }
    RequestTemplate.Socket socket =
        greeting
            ? RequestTemplate.Socket.FOR_GREETING
            : isAlone ? RequestTemplate.Socket.SHARED : RequestTemplate.Socket.OF_ITERATION;
    RequestTemplate request =
        node.get("url")
            .as(
                url ->
                    new RequestTemplate(
                        method, url(url), headers, body.template(), socket, context));
    Map<String, Template> fillings = new HashMap<>();
    List<Check> checks =
        node.listAt("checks").stream()
            .map(
                check ->
                    check.as(
                        text ->
                            Check.parse(
                                text,
                                value ->
                                    fillings.put(value, Template.of(value, Syntax.TEXT, scope)))))
            .toList();
    List<Extraction> extractions = new ArrayList<>();
    node.mapAt("extract")
        .forEach(
            (name, how) -> {
              extractions.add(Extraction.read(name, how, scope));
              how.checking(
                  () ->
                      scope.extracts(
                          name,
                          !how.isText()
                              && how.find("secret")
                                  .map(flag -> flag.as(FlagValues::flag))
                                  .orElse(false)));
            });
    String label =
        node.find("name")
            .map(PlanNode::text)
            .orElse(method + " " + UrlTemplate.label(node.get("url").text()));
    return new CompiledStep(
        label,
        request,
        checks,
        fillings,
        extractions,
        node.find("think-time").map(time -> time.as(ThinkTime::parse)).orElse(usual));
  }

  private Map.Entry<String, Template> header(String name, String value) {
    HeaderBlock.check(name, value.strip());
    return Map.entry(name, Template.of(value, Syntax.TEXT, scope));
  }

  private String base() {
    return plan.find("base-url").map(PlanNode::text).orElse("").strip();
  }

  private String absolute(String written) {
    String text = written.strip();
    return ABSOLUTE.matcher(text).lookingAt()
        ? text
        : base().replaceFirst("/+$", "") + (text.startsWith("/") ? "" : "/") + text;
  }

  private UrlTemplate url(String written) {
    String base = base();
    if (base.matches("[^{]*[?#].*")) {
      throw plan.get("base-url").fault("it cannot have a query or a fragment");
    }
    String text = absolute(written);
    if (text.startsWith("/")) {
      throw new IllegalArgumentException("it is relative, and the plan has no base-url");
    }
    UrlTemplate from =
        base.isEmpty()
            ? null
            : plan.get("base-url")
                .as(
                    given ->
                        new UrlTemplate(base, Template.of(base, Syntax.URL, scope), null, scope));
    return new UrlTemplate(
        text,
        Template.of(text, Syntax.URL, scope),
        written.strip().startsWith("{{") ? from : null,
        scope);
  }

  private byte[] read(PlanNode path) {
    try {
      return Bodies.read(path.as(files));
    } catch (IOException e) {
      throw InputFault.of(
          path.place
              + ": cannot read "
              + Printable.quote(path.text())
              + ": "
              + Printable.cause(e)
              + "; its path is relative to the plan");
    }
  }
}
