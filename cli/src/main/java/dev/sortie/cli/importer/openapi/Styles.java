package dev.sortie.cli.importer.openapi;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import java.net.URLEncoder;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Writes a value as the {@code style} and {@code explode} of its parameter or encoding say. */
final class Styles {
  /**
   * The escapes of RFC 3986's reserved characters, but for those that would end or split a value.
   */
  private static final Pattern RESERVED = Pattern.compile("%(3A|2F|3F|40|21|24|27|28|29|2C|3B)");

  private Styles() {}

  static String encoded(String text) {
    return URLEncoder.encode(text, UTF_8).replace("+", "%20").replace("%7E", "~");
  }

  static String text(JsonNode value) {
    return value.isValueNode() ? value.asText() : value.toString();
  }

  private static UnaryOperator<String> encoder(JsonNode described) {
    if (!described.path("allowReserved").asBoolean()) {
      return Styles::encoded;
    }
    return text ->
        RESERVED
            .matcher(encoded(text))
            .replaceAll(
                escape ->
                    Matcher.quoteReplacement(
                        Character.toString(Integer.parseInt(escape.group(1), 16))));
  }

  /**
   * An array's items, an object's names and values or if it explodes its {@code name=value}, or a
   * scalar.
   */
  private static List<String> items(JsonNode value, boolean explode, UnaryOperator<String> encode) {
    if (!value.isObject()) {
      return (value.isArray() ? value.valueStream() : Stream.of(value))
          .map(Styles::text)
          .map(encode)
          .toList();
    }
    List<String> items = new ArrayList<>();
    value.forEachEntry(
        (name, member) -> {
          List<String> pair = List.of(encode.apply(name), encode.apply(text(member)));
          items.addAll(explode ? List.of(String.join("=", pair)) : pair);
        });
    return items;
  }

  static String inPath(String name, JsonNode value, JsonNode described) {
    boolean explode = described.path("explode").asBoolean();
    List<String> items = items(value, explode, Styles::encoded);
    return switch (described.path("style").asText()) {
      case "label" -> "." + String.join(explode ? "." : ",", items);
      case "matrix" -> ";" + String.join(";", named(encoded(name), value, items, explode, ","));
      default -> String.join(",", items);
    };
  }

  static String inHeader(JsonNode value, JsonNode described) {
    return String.join(",", items(value, described.path("explode").asBoolean(), text -> text));
  }

  /** Returns the {@code name=value} pairs for a Cookie header. */
  static List<String> inCookie(String name, JsonNode value, JsonNode described) {
    boolean explode = described.path("explode").asBoolean(true);
    UnaryOperator<String> encode =
        text -> text.matches("[!-~&&[^\",;\\\\]]*") ? text : encoded(text);
    return named(name, value, items(value, explode, encode), explode, ",");
  }

  /** Returns the {@code name=value} pairs for a query or a form. */
  static List<String> inQuery(String name, JsonNode value, JsonNode described) {
    String style = described.path("style").asText("form");
    if (style.equals("deepObject") && value.isContainerNode()) {
      return deep(name, value, encoder(described));
    }
    boolean explode = described.path("explode").asBoolean(style.equals("form"));
    String separator =
        Map.of("spaceDelimited", "%20", "pipeDelimited", "%7C").getOrDefault(style, ",");
    return named(
        encoded(name), value, items(value, explode, encoder(described)), explode, separator);
  }

  private static List<String> named(
      String name, JsonNode value, List<String> items, boolean explode, String separator) {
    if (!explode) {
      return List.of(name + "=" + String.join(separator, items));
    }
    return value.isObject() ? items : items.stream().map(item -> name + "=" + item).toList();
  }

  /**
   * The specification leaves deeper levels open. Servers that use this style go on with brackets.
   */
  private static List<String> deep(String name, JsonNode value, UnaryOperator<String> encode) {
    if (value.isValueNode()) {
      return List.of(encoded(name) + "=" + encode.apply(value.asText()));
    }
    List<String> pairs = new ArrayList<>();
    value.forEachEntry((key, member) -> pairs.addAll(deep(name + "[" + key + "]", member, encode)));
    for (int i = 0; value.isArray() && i < value.size(); i++) {
      pairs.addAll(deep(name + "[" + i + "]", value.get(i), encode));
    }
    return pairs;
  }
}
