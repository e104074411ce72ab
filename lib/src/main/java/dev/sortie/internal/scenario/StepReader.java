package dev.sortie.internal.scenario;

import dev.sortie.internal.check.Check;
import dev.sortie.internal.protocol.Settings;
import dev.sortie.internal.protocol.Statuses;
import dev.sortie.internal.protocol.stream.StreamOptions;
import dev.sortie.internal.scenario.template.Syntax;
import dev.sortie.internal.scenario.template.Template;
import dev.sortie.internal.scenario.template.TemplateScope;
import dev.sortie.internal.spec.plan.InputFault;
import dev.sortie.internal.spec.plan.PlanNode;
import dev.sortie.internal.target.Bodies;
import dev.sortie.internal.target.RawTarget;
import dev.sortie.internal.text.Durations;
import dev.sortie.internal.text.FlagValues;
import dev.sortie.internal.text.HeaderBlock;
import dev.sortie.internal.text.Printable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Compiles one request of a plan, with its checks and extractions. */
final class StepReader {
  static final List<String> KEYS =
      Stream.concat(
              Stream.of(
                  "name",
                  "method",
                  "url",
                  "headers",
                  "checks",
                  "extract",
                  "think-time",
                  "greeting",
                  "expect",
                  "timeout",
                  "redirects",
                  "stream",
                  "stream-for",
                  "stream-events",
                  "stream-idle"),
              PlanBody.KEYS.stream())
          .toList();

  /**
   * What a step has unless it says otherwise.
   *
   * @param label empty for its method and URL
   * @param isAlone whether it is all of its scenario, and so may share a WebSocket with others
   */
  record Defaults(ThinkTime think, Settings settings, String label, boolean isAlone) {}

  private static final Pattern LOGIN_VALUE =
      Pattern.compile("\\{\\{\\s*(?:raw\\s+)?([^\\s{}]+)\\s*}}");
  private static final Pattern ABSOLUTE = Pattern.compile("[A-Za-z][A-Za-z0-9+.-]*://|\\{\\{");

  private final PlanNode plan;
  private final String base;
  private final ScenarioContext context;
  private final TemplateScope scope;
  private final List<Map.Entry<String, String>> overriding;
  private final Function<String, Path> files;

  StepReader(
      PlanNode plan,
      String base,
      ScenarioContext context,
      List<Map.Entry<String, String>> overriding,
      Function<String, Path> files) {
    this.base = base.strip();
    this.plan = plan;
    this.context = context;
    this.overriding = overriding;
    this.files = files;
    scope = context.scope;
  }

  /** Reads one status, several with commas, or a list. */
  static Statuses statuses(PlanNode node) {
    return node.checking(
        () ->
            new Statuses(
                node.list().stream().map(PlanNode::text).collect(Collectors.joining(","))));
  }

  private static Settings settings(PlanNode node, Settings usual) {
    if (Stream.concat(Stream.of("expect", "timeout", "redirects"), StreamOptions.KEYS.stream())
        .allMatch(key -> node.find(key).isEmpty())) {
      return usual;
    }
    Settings.Builder own = usual.toBuilder();
    node.find("expect").ifPresent(given -> own.expect = statuses(given));
    node.find("timeout")
        .ifPresent(given -> own.timeoutNanos = given.as(Durations::parse).toNanos());
    node.find("redirects")
        .ifPresent(
            given ->
                own.redirects = given.as(text -> FlowReader.count(text, -1, Integer.MAX_VALUE)));
    StreamOptions.KEYS.forEach(
        key -> node.find(key).ifPresent(given -> given.as(value -> own.stream(key, value))));
    return own.build();
  }

  private List<Map.Entry<String, Template>> headers(PlanNode node) {
    Map<String, PlanNode> written = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    written.putAll(plan.mapAt("headers"));
    // A header for all steps, such as Authorization, waits until the log-in has given its value.
    written
        .values()
        .removeIf(value -> value.list().stream().anyMatch(each -> needsLogin(each.text())));
    written.putAll(node.mapAt("headers"));
    overriding.forEach(header -> written.remove(header.getKey()));
    List<Map.Entry<String, Template>> headers = new ArrayList<>();
    written.forEach(
        (name, values) ->
            values.list().forEach(value -> headers.add(value.as(text -> header(name, text)))));
    overriding.forEach(given -> headers.add(overridingHeader(given.getKey(), given.getValue())));
    return headers;
  }

  CompiledStep read(PlanNode node, Defaults usual) {
    List<Map.Entry<String, Template>> headers = headers(node);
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
            : usual.isAlone ? RequestTemplate.Socket.SHARED : RequestTemplate.Socket.OF_ITERATION;
    RequestTemplate request =
        node.get("url")
            .as(
                url ->
                    new RequestTemplate(
                        method,
                        url(url),
                        headers,
                        body.template(),
                        socket,
                        settings(node, usual.settings),
                        scope));
    List<Check> checks =
        node.listAt("checks").stream()
            .map(check -> check.as(text -> Check.parse(text, context::declare)))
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
            .orElse(
                !usual.label.isEmpty()
                    ? usual.label
                    : method + " " + UrlTemplate.label(node.get("url").text()));
    return new CompiledStep(
        label,
        request,
        checks,
        extractions,
        node.find("think-time").map(time -> time.as(ThinkTime::parse)).orElse(usual.think),
        null);
  }

  private boolean needsLogin(String header) {
    return LOGIN_VALUE
        .matcher(header)
        .results()
        .map(found -> found.group(1))
        .anyMatch(
            name ->
                !scope.isExtracted(name)
                    && plan.find("login").filter(login -> extracts(login, name)).isPresent());
  }

  /** Whether any step within a part of the plan extracts a name. */
  private static boolean extracts(PlanNode node, String name) {
    if (node.isText()) {
      return false;
    }
    return node.isList()
        ? node.list().stream().anyMatch(each -> extracts(each, name))
        : node.mapAt("extract").containsKey(name)
            || Stream.of("steps", "else")
                .flatMap(key -> node.find(key).stream())
                .anyMatch(each -> extracts(each, name));
  }

  private Map.Entry<String, Template> header(String name, String value) {
    HeaderBlock.check(name, value.strip());
    return Map.entry(name, Template.of(value, Syntax.TEXT, scope));
  }

  private Map.Entry<String, Template> overridingHeader(String name, String value) {
    try {
      return header(name, value);
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(
          "-header " + Printable.quote(name) + ": " + e.getMessage(), e);
    }
  }

  /** Where the base URL is from, for a message. */
  private PlanNode baseNode() {
    return plan.find("base-url")
        .filter(given -> given.text().strip().equals(base))
        .orElseGet(() -> PlanNode.of("-base-url", "", base));
  }

  private String absolute(String written) {
    String text = written.strip();
    return ABSOLUTE.matcher(text).lookingAt()
        ? text
        : base.replaceFirst("/+$", "") + (text.startsWith("/") ? "" : "/") + text;
  }

  private UrlTemplate url(String written) {

    if (base.matches("[^{]*[?#].*")) {
      throw baseNode().fault("it cannot have a query or a fragment");
    }
    String text = absolute(written);
    if (text.startsWith("/")) {
      throw new IllegalArgumentException("it is relative, and the plan has no base-url");
    }
    UrlTemplate from =
        base.isEmpty()
            ? null
            : baseNode()
                .checking(
                    () -> new UrlTemplate(base, Template.of(base, Syntax.URL, scope), null, scope));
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
