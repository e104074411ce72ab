package dev.sortie.cli.importer.har;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.MissingNode;
import dev.sortie.cli.importer.draft.TemplateText;
import dev.sortie.internal.text.HeaderBlock;
import dev.sortie.internal.text.Regexes;
import dev.sortie.internal.text.Url;
import java.util.Base64;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jsoup.Jsoup;
import org.jsoup.nodes.Attribute;
import org.jsoup.nodes.Document;
import org.jsoup.nodes.Element;
import org.jspecify.annotations.Nullable;

/** A response in a recording, which can say how a plan would extract a value from it. */
final class RecordedResponse {
  private static final Pattern SEARCHED_TYPE =
      Pattern.compile("(?i).*(json|html|xml|text/plain).*|");
  private static final Pattern ESCAPED_COOKIE =
      Pattern.compile("(?:^|, )([\\w.-]++)=([^;,%]*+%[^;,]++)");
  private static final int LONGEST_CONTEXT = 60;

  /** The values of each header, by its canonical name. */
  private final Map<String, String> headers = new LinkedHashMap<>();

  /** The JSONPath of the first string or number that has each value. */
  private final Map<String, String> paths = new HashMap<>();

  private final String body;
  private final @Nullable Document page;

  RecordedResponse(HarEntry entry) {
    for (JsonNode header : entry.response().path("headers")) {
      String name = HarEntry.text(header.path("name"));
      if (HeaderBlock.isToken(name)) {
        headers.merge(
            HeaderBlock.canonical(name),
            HarEntry.text(header.path("value")).replace("\n", ", "),
            (a, b) -> a + ", " + b);
      }
    }
    if (!entry.redirect().isEmpty()) {
      headers.putIfAbsent("Location", entry.redirect());
    }
    JsonNode content = entry.response().path("content");
    body =
        SEARCHED_TYPE.matcher(HarEntry.text(content.path("mimeType"))).matches()
            ? text(content)
            : "";
    page = body.stripLeading().startsWith("<") ? Jsoup.parse(body) : null;
    try {
      index(page == null ? new ObjectMapper().readTree(body) : MissingNode.getInstance(), "$");
    } catch (JsonProcessingException e) {
      // It is searched as text.
    }
  }

  private static String text(JsonNode content) {
    String text = HarEntry.text(content.path("text"));
    try {
      return HarEntry.text(content.path("encoding")).equals("base64")
          ? new String(Base64.getMimeDecoder().decode(text), UTF_8)
          : text;
    } catch (IllegalArgumentException e) {
      return "";
    }
  }

  private void index(JsonNode node, String path) {
    if (node.isTextual() || node.isIntegralNumber()) {
      paths.putIfAbsent(node.asText(), path);
    }
    for (int i = 0; node.isArray() && i < node.size(); i++) {
      index(node.get(i), path + "[" + i + "]");
    }
    node.forEachEntry(
        (name, member) ->
            index(
                member,
                path
                    + (name.matches("[A-Za-z_]\\w*")
                        ? "." + name
                        : "['" + name.replaceAll("['\\\\]", "\\\\$0") + "']")));
  }

  boolean hasBody() {
    return !body.isEmpty();
  }

  String header(String canonicalName) {
    return headers.getOrDefault(canonicalName, "");
  }

  /** Returns the keys of an extraction that takes just this value, or none if it is not there. */
  Map<String, Object> extraction(String value) {
    if (paths.containsKey(value)) {
      return keys("json", requireNonNull(paths.get(value)));
    }
    Map<String, Object> fromPage = page == null ? Map.of() : fromPage(page, value);
    if (!fromPage.isEmpty()) {
      return fromPage;
    }
    for (Map.Entry<String, String> header : headers.entrySet()) {
      String regex = regex(header.getValue(), value);
      if (header.getValue().equals(value)) {
        return keys("header", header.getKey());
      } else if (!regex.isEmpty()) {
        return keys("header", header.getKey(), "regex", regex);
      }
    }
    // Pages read a cookie such as XSRF-TOKEN, and send it back without its escapes.
    for (Matcher cookie = ESCAPED_COOKIE.matcher(header("Set-Cookie")); cookie.find(); ) {
      if (Url.decoded(cookie.group(2)).equals(value)) {
        return keys(
            "header",
            "Set-Cookie",
            "regex",
            "(?:^|, )" + cookie.group(1).replace(".", "\\.") + "=([^;,]+)",
            "decode",
            "url");
      }
    }
    String regex = regex(body, value);
    return regex.isEmpty() ? Map.of() : keys("regex", regex);
  }

  private static Map<String, Object> keys(String... pairs) {
    Map<String, Object> keys = new LinkedHashMap<>();
    for (int i = 0; i < pairs.length; i += 2) {
      keys.put(pairs[i], TemplateText.of(pairs[i + 1]));
    }
    return keys;
  }

  private static Map<String, Object> fromPage(Document page, String value) {
    for (Element element : page.getAllElements()) {
      for (Attribute attribute : element.attributes()) {
        if (attribute.getValue().equals(value)) {
          for (String selector : selectors(element, attribute.getKey())) {
            Element first = page.selectFirst(selector);
            if (first != null && first.attr(attribute.getKey()).equals(value)) {
              return keys("css", selector, "attribute", attribute.getKey());
            }
          }
        }
      }
    }
    return Map.of();
  }

  /** The ways to select an element that do not depend on the value of one attribute. */
  private static List<String> selectors(Element element, String attribute) {
    return Stream.concat(
            Stream.of("name", "id", "class")
                .filter(
                    key -> !key.equals(attribute) && element.attr(key).matches("[\\w .:\\[\\]-]+"))
                .map(
                    key ->
                        "["
                            + key
                            + "="
                            + (element.attr(key).matches("[\\w-]+")
                                ? element.attr(key)
                                : "'" + element.attr(key) + "'")
                            + "]"),
            Stream.of("[" + attribute + "]").filter(selector -> attribute.matches("[\\w-]+")))
        .map(selector -> (element.tagName().matches("[\\w-]+") ? element.tagName() : "") + selector)
        .toList();
  }

  /** Returns a pattern whose first match in a text is the value, by the least text before it. */
  private static String regex(String text, String value) {
    String characters =
        value.matches("\\d+") ? "\\d+" : value.matches("[\\w-]+") ? "[\\w-]+" : "[^\\s\"'<>&;,]+";
    int at = text.indexOf(value);
    for (int tries = 0; at >= 0 && tries < 20; at = text.indexOf(value, at + 1), tries++) {
      if (at > 0 && Character.isLetterOrDigit(text.charAt(at - 1))) {
        continue;
      }
      for (int from = at; from >= Math.max(0, at - LONGEST_CONTEXT); from--) {
        String before = text.substring(from, at);
        if (from == 0
            || (!Character.isLetterOrDigit(text.charAt(from - 1))
                && before.matches("(?s)\\p{Alpha}.*"))) {
          // Other ids and numbers in the context will differ next time too.
          String regex =
              (before.isEmpty() ? "^" : "")
                  + before
                      .replaceAll("[\\\\.+*?()|\\[\\]{}^$]", "\\\\$0")
                      .replaceAll("[\\w-]*\\d[\\w-]*", "[\\\\w-]+")
                      .replaceAll("\\s+", "\\\\s+")
                  + "("
                  + characters
                  + ")";
          com.google.re2j.Matcher match = Regexes.compile(regex).matcher(text);
          if (match.find() && match.group(1).equals(value)) {
            return regex;
          }
        }
      }
    }
    return "";
  }
}
