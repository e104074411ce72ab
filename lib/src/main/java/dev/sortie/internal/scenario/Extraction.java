package dev.sortie.internal.scenario;

import com.google.re2j.Matcher;
import dev.sortie.internal.plan.PlanNode;
import dev.sortie.internal.rule.CheckContext;
import dev.sortie.internal.rule.JsonField;
import dev.sortie.internal.template.IterationValues;
import dev.sortie.internal.template.Syntax;
import dev.sortie.internal.template.Template;
import dev.sortie.internal.template.TemplateScope;
import dev.sortie.internal.text.Regexes;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jsoup.Jsoup;
import org.jsoup.nodes.Element;
import org.jsoup.select.Evaluator;
import org.jsoup.select.Selector;
import org.jspecify.annotations.Nullable;

/**
 * Takes one value from a response, for later steps.
 *
 * @param find returns null if the response has no such value
 */
record Extraction(String name, boolean needsBody, Finder find) {
  /** Looks for the value, with what fills the extraction's own placeholders. */
  interface Finder {
    @Nullable String apply(CheckContext hit, IterationValues values);
  }

  static final List<String> KEYS = List.of("json", "header", "css", "attribute", "regex", "secret");

  /**
   * Reads {@code json}, {@code header} or {@code css}, or none for the body; then perhaps a {@code
   * regex} on that.
   */
  static Extraction read(String name, PlanNode node, TemplateScope scope) {
    if (node.isText() && node.text().startsWith("$")) {
      return new Extraction(name, true, filled(node, Syntax.JSON_PATH, scope, Extraction::json));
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
    String attribute = node.find("attribute").map(Template::constant).orElse("");
    Finder source =
        switch (sources.isEmpty() ? "" : sources.get(0)) {
          case "json" -> filled(node.get("json"), Syntax.JSON_PATH, scope, Extraction::json);
          case "header" -> filled(node.get("header"), Syntax.TEXT, scope, Extraction::header);
          case "css" ->
              node.get("css").checking(() -> css(Template.constant(node.get("css")), attribute));
          default -> (hit, values) -> hit.text();
        };
    return new Extraction(
        name,
        !sources.contains("header"),
        node.find("regex").isEmpty()
            ? source
            : filled(node.get("regex"), Syntax.REGEX, scope, regex -> matching(regex, source)));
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
            return null;
          }
        };
  }

  private static Finder header(String name) {
    return (hit, values) -> hit.header(name);
  }

  private static Finder json(String path) {
    JsonField field = JsonField.parse(path);
    return (hit, values) -> {
      List<@Nullable Object> found = field.find(hit);
      return found.isEmpty() || found.get(0) == null ? null : JsonField.text(found.get(0));
    };
  }

  private static Finder css(String selector, String attribute) {
    Evaluator query;
    try {
      query = Selector.evaluatorOf(selector);
    } catch (Selector.SelectorParseException e) {
      throw new IllegalArgumentException("not a CSS selector: " + e.getMessage(), e);
    }
    return (hit, values) -> {
      Element element = Jsoup.parse(hit.text()).selectFirst(query);
      return element == null
          ? null
          : attribute.isEmpty()
              ? element.text() + element.data()
              : element.hasAttr(attribute) ? element.attr(attribute) : null;
    };
  }

  /** The first group, or all of a match without groups. */
  private static Finder matching(String regex, Finder source) {
    com.google.re2j.Pattern pattern = Regexes.compile(regex);
    return (hit, values) -> {
      String text = source.apply(hit, values);
      Matcher match = pattern.matcher(text == null ? "" : text);
      return text != null && match.find() ? match.group(Math.min(1, match.groupCount())) : null;
    };
  }
}
