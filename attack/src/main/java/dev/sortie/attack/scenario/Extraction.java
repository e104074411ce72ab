package dev.sortie.attack.scenario;

import com.google.re2j.Matcher;
import dev.sortie.internal.plan.Node;
import dev.sortie.internal.rule.Examined;
import dev.sortie.internal.rule.JsonField;
import dev.sortie.internal.rule.Regexes;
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
record Extraction(String name, boolean needsBody, Function<Examined, @Nullable String> find) {
  static final List<String> KEYS = List.of("json", "header", "css", "attribute", "regex");

  /**
   * Reads {@code json}, {@code header} or {@code css}, or none for the body; then perhaps a {@code
   * regex} on that.
   */
  static Extraction read(String name, Node node) {
    if (node.isText() && node.text().startsWith("$")) {
      return new Extraction(name, true, node.as(Extraction::json));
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
    Function<Examined, @Nullable String> source =
        switch (sources.isEmpty() ? "" : sources.get(0)) {
          case "json" -> node.get("json").as(Extraction::json);
          case "header" -> header(node.get("header").text());
          case "css" ->
              node.get("css")
                  .as(selector -> css(selector, node.find("attribute").map(Node::text).orElse("")));
          default -> Examined::text;
        };
    return new Extraction(
        name,
        !sources.contains("header"),
        node.find("regex").isEmpty()
            ? source
            : node.get("regex").as(regex -> matching(regex, source)));
  }

  private static Function<Examined, @Nullable String> header(String name) {
    return hit -> hit.header(name);
  }

  private static Function<Examined, @Nullable String> json(String path) {
    JsonField field = JsonField.parse(path);
    return hit -> {
      List<@Nullable Object> found = field.find(hit);
      return found.isEmpty() || found.get(0) == null ? null : JsonField.text(found.get(0));
    };
  }

  private static Function<Examined, @Nullable String> css(String selector, String attribute) {
    Evaluator query;
    try {
      query = Selector.evaluatorOf(selector);
    } catch (Selector.SelectorParseException e) {
      throw new IllegalArgumentException("not a CSS selector: " + e.getMessage(), e);
    }
    return hit -> {
      Element element = Jsoup.parse(hit.text()).selectFirst(query);
      return element == null
          ? null
          : attribute.isEmpty()
              ? element.text() + element.data()
              : element.hasAttr(attribute) ? element.attr(attribute) : null;
    };
  }

  /** The first group, or all of a match without groups. */
  private static Function<Examined, @Nullable String> matching(
      String regex, Function<Examined, @Nullable String> source) {
    com.google.re2j.Pattern pattern = Regexes.compile(regex);
    return hit -> {
      String text = source.apply(hit);
      Matcher match = pattern.matcher(text == null ? "" : text);
      return text != null && match.find() ? match.group(Math.min(1, match.groupCount())) : null;
    };
  }
}
