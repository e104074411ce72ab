package dev.sortie.internal.scenario;

import com.google.re2j.Matcher;
import dev.sortie.internal.check.CheckContext;
import dev.sortie.internal.check.JsonField;
import dev.sortie.internal.scenario.template.IterationValues;
import dev.sortie.internal.scenario.template.Syntax;
import dev.sortie.internal.scenario.template.Template;
import dev.sortie.internal.scenario.template.TemplateScope;
import dev.sortie.internal.scenario.template.Value;
import dev.sortie.internal.spec.plan.PlanNode;
import dev.sortie.internal.text.FlagValues;
import dev.sortie.internal.text.Regexes;
import dev.sortie.internal.text.Url;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jsoup.Jsoup;
import org.jsoup.nodes.Element;
import org.jsoup.select.Evaluator;
import org.jsoup.select.Selector;
import org.jspecify.annotations.Nullable;

/**
 * Takes a value from a response, for later steps.
 *
 * @param keepsEmpty whether null and empty text are matches, as they are in a whole list from JSON
 * @param fallback the JSON of the value to use if there is none
 */
record Extraction(
    String name,
    boolean needsBody,
    Finder finder,
    Pick pick,
    boolean keepsEmpty,
    @Nullable Template fallback) {
  /** Which of several matches is taken. */
  enum Pick {
    FIRST,
    RANDOM,
    ALL
  }

  /** The escapes that a match can be freed of. */
  enum Decoding {
    URL
  }

  /** Looks for the matches, with what fills the extraction's own placeholders. */
  interface Finder {
    Stream<@Nullable Object> apply(CheckContext hit, IterationValues values);
  }

  static final List<String> KEYS =
      List.of("json", "header", "css", "attribute", "regex", "secret", "pick", "default", "decode");

  /**
   * Reads {@code json}, {@code header} or {@code css}, or none for the body; then perhaps a {@code
   * regex} on that.
   */
  static Extraction read(String name, PlanNode node, TemplateScope scope) {
    if (node.isText() && node.text().startsWith("$")) {
      return new Extraction(
          name,
          true,
          filled(node, Syntax.JSON_PATH, scope, path -> json(path, Pick.FIRST)),
          Pick.FIRST,
          false,
          null);
    }
    List<String> sources =
        Stream.of("json", "header", "css")
            .filter(key -> !node.isText() && node.only(KEYS).find(key).isPresent())
            .toList();
    if (node.isText()
        || sources.size() > 1
        || (sources.isEmpty() && node.find("regex").isEmpty())) {
      throw node.fault("expected one of json, header, css or regex, as in {json: $.token}");
    } else if (node.find("attribute").isPresent() && !sources.contains("css")) {
      throw node.get("attribute").fault("it needs css");
    }
    Pick pick =
        node.find("pick")
            .map(given -> given.as(text -> FlagValues.choice(Pick.class, text)))
            .orElse(Pick.FIRST);
    if (pick == Pick.ALL || node.find("default").isPresent()) {
      JsonField.warmUp();
    }
    String attribute = node.find("attribute").map(Template::constant).orElse("");
    Finder source =
        switch (sources.isEmpty() ? "" : sources.get(0)) {
          case "json" ->
              filled(node.get("json"), Syntax.JSON_PATH, scope, path -> json(path, pick));
          case "header" ->
              filled(node.get("header"), Syntax.TEXT, scope, header -> header(header, pick));
          case "css" ->
              node.get("css")
                  .checking(() -> css(Template.constant(node.get("css")), attribute, pick));
          default -> (hit, values) -> Stream.of(hit.text());
        };
    Finder finder =
        node.find("regex").isEmpty()
            ? source
            : filled(
                node.get("regex"), Syntax.REGEX, scope, regex -> matching(regex, source, pick));
    boolean decodes =
        node.find("decode")
            .map(given -> given.as(text -> FlagValues.choice(Decoding.class, text)))
            .isPresent();
    return new Extraction(
        name,
        !sources.contains("header"),
        decodes ? urlDecoded(finder) : finder,
        pick,
        pick == Pick.ALL && sources.contains("json") && node.find("regex").isEmpty(),
        node.find("default").map(given -> Template.json(given, scope)).orElse(null));
  }

  /** Returns null if the response has no such value, and there is no default. */
  @Nullable Value find(CheckContext hit, IterationValues values) {
    Stream<@Nullable Object> matches = finder.apply(hit, values);
    List<@Nullable Object> found =
        (pick == Pick.FIRST ? matches.limit(1) : matches)
            .filter(match -> keepsEmpty || (match != null && !match.equals("")))
            .toList();
    if (found.isEmpty()) {
      return fallback == null ? null : Value.of(JsonField.value(fallback.render(values)));
    }
    return Value.of(
        pick == Pick.ALL
            ? found
            : found.get((int) (pick == Pick.FIRST ? 0 : values.between(0, found.size() - 1))));
  }

  /**
   * Compiles the text once if it is constant, and otherwise for each hit. A value that leaves it
   * invalid finds nothing.
   */
  private static Finder filled(
      PlanNode node, Syntax syntax, TemplateScope scope, Function<String, Finder> compile) {
    Template template = node.as(text -> Template.of(text, syntax, scope));
    Finder sample = node.checking(() -> compile.apply(template.text(scope.values(0, 0))));
    return template.isConstant()
        ? sample
        : (hit, values) -> {
          try {
            return compile.apply(template.text(values)).apply(hit, values);
          } catch (IllegalArgumentException e) {
            return Stream.empty();
          }
        };
  }

  private static Finder urlDecoded(Finder source) {
    return (hit, values) ->
        source
            .apply(hit, values)
            .<@Nullable Object>map(
                match -> match instanceof String text ? Url.decoded(text) : match);
  }

  private static Finder header(String name, Pick pick) {
    return pick == Pick.FIRST
        ? (hit, values) -> Stream.ofNullable(hit.header(name))
        : (hit, values) ->
            hit.hit.headers().entrySet().stream()
                .filter(header -> header.getKey().equalsIgnoreCase(name))
                .flatMap(header -> header.getValue().stream());
  }

  /** To pick from a path that can have one match only is to pick from the list that it names. */
  private static Finder json(String path, Pick pick) {
    JsonField field = JsonField.parse(path);
    boolean opens =
        pick != Pick.FIRST
            && !path.replaceAll("'[^']*'|\"[^\"]*\"", "").matches("(?s).*([*?:,]|\\.\\.).*");
    return (hit, values) -> {
      List<@Nullable Object> found = field.find(hit);
      return opens && found.size() == 1 && found.get(0) instanceof List<?> list
          ? list.stream().map(item -> item)
          : found.stream();
    };
  }

  private static Finder css(String selector, String attribute, Pick pick) {
    Evaluator query;
    try {
      query = Selector.evaluatorOf(selector);
    } catch (Selector.SelectorParseException e) {
      throw new IllegalArgumentException("not a CSS selector: " + e.getMessage(), e);
    }
    return (hit, values) -> {
      Element page = Jsoup.parse(hit.text());
      return (pick == Pick.FIRST
              ? Stream.ofNullable(page.selectFirst(query))
              : page.select(query).stream())
          .map(
              element ->
                  attribute.isEmpty() ? element.text() + element.data() : element.attr(attribute));
    };
  }

  /** The first group of each match, or all of a match without groups. */
  private static Finder matching(String regex, Finder source, Pick pick) {
    com.google.re2j.Pattern pattern = Regexes.compile(regex);
    return (hit, values) -> {
      List<@Nullable Object> found = new ArrayList<>();
      source
          .apply(hit, values)
          .limit(pick == Pick.FIRST ? 1 : Long.MAX_VALUE)
          .filter(Objects::nonNull)
          .forEach(
              text -> {
                for (Matcher match = pattern.matcher(JsonField.text(text));
                    (pick != Pick.FIRST || found.isEmpty()) && match.find(); ) {
                  found.add(match.group(Math.min(1, match.groupCount())));
                }
              });
      return found.stream();
    };
  }
}
