package dev.sortie.internal.scenario;

import static java.util.Objects.requireNonNullElse;

import dev.sortie.internal.check.Check;
import dev.sortie.internal.protocol.Settings;
import dev.sortie.internal.protocol.stream.StreamOptions;
import dev.sortie.internal.scenario.template.Syntax;
import dev.sortie.internal.scenario.template.Template;
import dev.sortie.internal.scenario.template.TemplateScope;
import dev.sortie.internal.spec.plan.Place;
import dev.sortie.internal.spec.scenario.ExtractionSpec;
import dev.sortie.internal.spec.scenario.FlowSpec;
import dev.sortie.internal.spec.scenario.Journeys;
import dev.sortie.internal.spec.scenario.RequestSpec;
import dev.sortie.internal.spec.scenario.Text;
import dev.sortie.internal.spec.scenario.ThinkTime;
import dev.sortie.internal.target.RawTarget;
import dev.sortie.internal.text.HeaderBlock;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Compiles one request of a scenario, with its checks and extractions. */
final class StepCompiler {
  /**
   * What a step has unless it says otherwise.
   *
   * @param label empty for its method and URL
   * @param isAlone whether it is all of its scenario, and so may share a WebSocket with others
   */
  record Defaults(ThinkTime think, Settings settings, String label, boolean isAlone) {}

  private static final Pattern NAMED_VALUE =
      Pattern.compile("\\{\\{\\s*(?:raw\\s+)?([^\\s{}]+)\\s*}}");
  private static final Pattern ABSOLUTE = Pattern.compile("[A-Za-z][A-Za-z0-9+.-]*://|\\{\\{");

  private final Map<String, List<Text>> sharedHeaders;
  private final List<Map.Entry<String, Text>> overriding;

  /** The names that the log-in extracts. */
  private final Set<String> loginNames;

  private final String base;
  private final Place basePlace;
  private final ScenarioContext context;
  private final TemplateScope scope;
  private final BodyCompiler bodies;

  StepCompiler(
      Journeys journeys,
      Text base,
      List<Map.Entry<String, Text>> overriding,
      ScenarioContext context,
      Consumer<Path> onRead) {
    this.base = base.value().strip();
    this.context = context;
    this.overriding = overriding;
    basePlace = base.place();
    scope = context.scope;
    bodies = new BodyCompiler(scope, onRead);
    sharedHeaders = journeys.headers();
    loginNames =
        Stream.ofNullable(journeys.login())
            .flatMap(login -> FlowSpec.requests(login.steps()))
            .flatMap(request -> request.extractions().stream())
            .map(extraction -> extraction.name().value())
            .collect(Collectors.toSet());
  }

  CompiledStep compile(RequestSpec step, Defaults usual) {
    RequestTemplate request = request(step, usual);
    List<Check> checks =
        step.checks().stream()
            .map(check -> check.as(text -> Check.parse(text, context::declare)))
            .toList();
    List<Extraction> extractions = new ArrayList<>();
    for (ExtractionSpec extraction : step.extractions()) {
      extractions.add(Extraction.of(extraction, scope));
      extraction.name().as(name -> scope.extracts(name, extraction.isSecret()));
    }
    String usualLabel =
        usual.label.isEmpty()
            ? request.method + " " + UrlTemplate.label(step.url().value())
            : usual.label;
    return new CompiledStep(
        requireNonNullElse(step.name(), usualLabel),
        request,
        checks,
        extractions,
        requireNonNullElse(step.think(), usual.think),
        null);
  }

  private RequestTemplate request(RequestSpec step, Defaults usual) {
    List<Map.Entry<String, Template>> headers = headers(step);
    Predicate<Map.Entry<String, Template>> isType =
        header -> header.getKey().equalsIgnoreCase("Content-Type");
    String type =
        headers.stream()
            .filter(isType)
            .map(header -> header.getValue().text(scope.values(0, 0)))
            .findFirst()
            .orElse("");
    BodyCompiler.Body body = bodies.compile(step.body(), type);
    if (body.type() != null) {
      headers.removeIf(isType);
      headers.add(Map.entry("Content-Type", Template.literal(body.type())));
    }
    String method =
        requireNonNullElse(
            step.method(),
            RawTarget.usualMethod(absolute(step.url().value()), step.body() != null));
    RequestTemplate.Socket usualSocket =
        usual.isAlone ? RequestTemplate.Socket.SHARED : RequestTemplate.Socket.OF_ITERATION;
    RequestTemplate.Socket socket =
        step.readsGreeting() ? RequestTemplate.Socket.FOR_GREETING : usualSocket;
    Settings settings = settings(step.overrides(), usual.settings);
    return step.url()
        .as(
            url ->
                new RequestTemplate(
                    method, url(url), headers, body.template(), socket, settings, scope));
  }

  private static Settings settings(RequestSpec.Overrides given, Settings usual) {
    if (given.equals(RequestSpec.Overrides.NONE)) {
      return usual;
    }
    Settings.Builder own = usual.toBuilder();
    own.expect = given.expect() != null ? given.expect() : usual.expect;
    own.timeoutNanos = requireNonNullElse(given.timeoutNanos(), usual.timeoutNanos);
    own.redirects = requireNonNullElse(given.redirects(), usual.redirects);
    StreamOptions inherited =
        given.dropsStream() || usual.stream == null ? StreamOptions.NONE : usual.stream;
    StreamOptions stream =
        new StreamOptions(
            given.stream() != null ? given.stream() : inherited.kind(),
            requireNonNullElse(given.streamForNanos(), inherited.forNanos()),
            requireNonNullElse(given.streamEvents(), inherited.events()),
            requireNonNullElse(given.streamIdleNanos(), inherited.idleNanos()));
    own.stream = stream.equals(StreamOptions.NONE) ? null : stream;
    return own.build();
  }

  /** A step's header takes the place of the plan's of that name, and an option's that of both. */
  private List<Map.Entry<String, Template>> headers(RequestSpec step) {
    Map<String, List<Text>> written = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    written.putAll(sharedHeaders);
    // A header for all steps, such as Authorization, waits until the log-in has given its value.
    written.values().removeIf(values -> values.stream().anyMatch(this::needsLogin));
    written.putAll(step.headers());
    overriding.forEach(header -> written.remove(header.getKey()));
    List<Map.Entry<String, Template>> headers = new ArrayList<>();
    written.forEach((name, values) -> values.forEach(value -> headers.add(header(name, value))));
    overriding.forEach(given -> headers.add(header(given.getKey(), given.getValue())));
    return headers;
  }

  private boolean needsLogin(Text header) {
    return NAMED_VALUE
        .matcher(header.value())
        .results()
        .map(found -> found.group(1))
        .anyMatch(name -> !scope.isExtracted(name) && loginNames.contains(name));
  }

  private Map.Entry<String, Template> header(String name, Text value) {
    value.place().check(() -> HeaderBlock.check(name, value.value().strip()));
    return Map.entry(name, Template.of(value, Syntax.TEXT, scope));
  }

  private String absolute(String written) {
    String text = written.strip();
    return ABSOLUTE.matcher(text).lookingAt()
        ? text
        : base.replaceFirst("/+$", "") + (text.startsWith("/") ? "" : "/") + text;
  }

  private UrlTemplate url(String written) {
    if (base.matches("[^{]*[?#].*")) {
      throw basePlace.fault("it cannot have a query or a fragment");
    }
    String text = absolute(written);
    if (text.startsWith("/")) {
      throw new IllegalArgumentException("it is relative, and the plan has no base-url");
    }
    UrlTemplate from =
        base.isEmpty()
            ? null
            : basePlace.checking(
                () -> new UrlTemplate(base, Template.of(base, Syntax.URL, scope), null, scope));
    return new UrlTemplate(
        text,
        Template.of(text, Syntax.URL, scope),
        written.strip().startsWith("{{") ? from : null,
        scope);
  }
}
