package dev.sortie.cli.importer.openapi;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.sortie.cli.importer.draft.ImportedRequest;
import dev.sortie.cli.importer.draft.Placeholders;
import dev.sortie.internal.target.FormPart;
import dev.sortie.internal.text.Printable;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Makes the request of one operation, from its credentials, its parameters and its body. */
final class Operation {
  private static final Pattern VARIABLE = Pattern.compile("\\{[^/}]*}");

  /** The specification says to ignore parameters that would set these headers. */
  private static final Set<String> IGNORED_HEADERS =
      Set.of("accept", "content-type", "authorization");

  private final Document document;
  private final Placeholders placeholders;
  private final Consumer<String> notices;
  private final List<String> query = new ArrayList<>();
  private final List<String> cookies = new ArrayList<>();
  private final List<Map.Entry<String, String>> headers = new ArrayList<>();

  /** The place and the name, in lower case, of each value that a security scheme gives. */
  private final Set<List<String>> secured = new HashSet<>();

  private final Set<String> keyVariables = new HashSet<>();
  private String path;
  private String credentials = "";

  Operation(Document document, String path, Placeholders placeholders, Consumer<String> notices) {
    this.document = document;
    this.placeholders = placeholders;
    this.notices = notices;
    // Some documents tell operations of one path apart by a fragment or a query.
    String[] halves = path.split("#", 2)[0].split("\\?", 2);
    this.path = halves[0];
    Stream.of(halves).skip(1).forEach(query::add);
  }

  /** Returns the request, given the operation's object and that of its path. */
  ImportedRequest request(String method, String server, JsonNode item, JsonNode operation) {
    (operation.has("security") ? operation : document.root)
        .path("security")
        .valueStream()
        .filter(each -> !each.isEmpty())
        .min(
            Comparator.comparing(
                schemes ->
                    !schemes
                        .propertyStream()
                        .allMatch(each -> kindOf(scheme(each.getKey())) != Kind.OTHER)))
        .ifPresent(schemes -> schemes.fieldNames().forEachRemaining(this::authenticate));
    Map<List<String>, JsonNode> parameters = new LinkedHashMap<>();
    Stream.of(item, operation)
        .flatMap(owner -> owner.path("parameters").valueStream())
        .map(document::resolved)
        .forEach(each -> parameters.put(List.of(placeOf(each), each.path("name").asText()), each));
    parameters.values().forEach(this::add);
    if (!cookies.isEmpty()) {
      headers.add(Map.entry("Cookie", String.join("; ", cookies)));
    }
    Optional<SampleBody> body =
        SampleBody.of(
            document,
            document.resolved(operation.path("requestBody")).path("content"),
            "its body",
            notices);
    body.map(SampleBody::type)
        .filter(type -> !type.equalsIgnoreCase(FormPart.FORM_DATA))
        .ifPresent(type -> headers.add(Map.entry("Content-Type", type)));
    String filled =
        VARIABLE
            .matcher(path)
            .replaceAll(
                variable -> {
                  notices.accept(
                      "no parameter describes "
                          + Printable.quote(variable.group())
                          + ", so it is 1");
                  return "1";
                });
    String url = server + filled + (query.isEmpty() ? "" : "?" + String.join("&", query));
    return placeholders
        .request(method, url, headers, body.map(SampleBody::text).orElse(""), credentials)
        .with("multipart", body.map(SampleBody::multipart).orElse(Map.of()));
  }

  private static String placeOf(JsonNode described) {
    return described.path("in").asText().toLowerCase(Locale.ROOT);
  }

  private void add(JsonNode parameter) {
    String name = parameter.path("name").asText();
    String lower = name.toLowerCase(Locale.ROOT);
    String place = placeOf(parameter);
    String what = "the parameter " + Printable.quote(name);
    Examples examples = new Examples(document, notices);
    if (secured.contains(List.of(place, lower))
        || (!place.equals("path")
            && !parameter.path("required").asBoolean()
            && !examples.hasOne(parameter))) {
      return;
    } else if (place.equals("header") && IGNORED_HEADERS.contains(lower)) {
      notices.accept(
          what + " is left out, as the specification asks; add that header if the server needs it");
      return;
    }
    Optional<String> content =
        SampleBody.of(document, parameter.path("content"), what, notices).map(SampleBody::text);
    JsonNode value =
        content.isPresent()
            ? TextNode.valueOf(content.get())
            : examples.valueOf(parameter, what, false);
    switch (place) {
      case "path" -> path = path.replace("{" + name + "}", Styles.inPath(name, value, parameter));
      case "query" -> query.addAll(Styles.inQuery(name, value, parameter));
      case "querystring" ->
          query.add(
              parameter.path("content").has("application/x-www-form-urlencoded")
                  ? value.asText()
                  : Styles.encoded(Styles.text(value)));
      case "cookie" -> cookies.addAll(Styles.inCookie(name, value, parameter));
      case "header" -> headers.add(Map.entry(name, Styles.inHeader(value, parameter)));
      default ->
          notices.accept(
              what + " is left out, since " + Printable.quote(place) + " is no place for one");
    }
  }

  /** The kinds of security scheme. */
  private enum Kind {
    API_KEY,
    BASIC,
    BEARER,
    OTHER
  }

  private JsonNode scheme(String name) {
    return document.resolved(document.root.path("components").path("securitySchemes").path(name));
  }

  private static Kind kindOf(JsonNode scheme) {
    return switch (scheme.path("type").asText()) {
      case "apiKey" -> Kind.API_KEY;
      case "oauth2", "openIdConnect" -> Kind.BEARER;
      default ->
          Map.of("basic", Kind.BASIC, "bearer", Kind.BEARER)
              .getOrDefault(scheme.path("scheme").asText().toLowerCase(Locale.ROOT), Kind.OTHER);
    };
  }

  private void authenticate(String name) {
    JsonNode scheme = scheme(name);
    switch (kindOf(scheme)) {
      case API_KEY -> apiKey(name, scheme);
      case BASIC -> {
        secured.add(List.of("header", "authorization"));
        credentials = placeholders.mark("env USER_NAME") + ":" + placeholders.mark("env PASSWORD");
      }
      case BEARER -> {
        if (secured.add(List.of("header", "authorization"))) {
          headers.add(Map.entry("Authorization", "Bearer " + placeholders.mark("env TOKEN")));
        }
      }
      case OTHER ->
          notices.accept("not carried over: the security scheme " + Printable.quote(name));
    }
  }

  /** Of two keys in one request whose names are alike, the second is named after its scheme too. */
  private void apiKey(String name, JsonNode scheme) {
    String key = scheme.path("name").asText();
    String variable = Placeholders.variableName(key.replaceFirst("(?i)^x-", ""));
    String secret =
        placeholders.mark(
            "env "
                + (keyVariables.add(variable)
                    ? variable
                    : Placeholders.variableName(variable + "_" + name)));
    secured.add(List.of(placeOf(scheme), key.toLowerCase(Locale.ROOT)));
    switch (placeOf(scheme)) {
      case "query" -> query.add(Styles.encoded(key) + "=" + secret);
      case "cookie" -> cookies.add(key + "=" + secret);
      default -> headers.add(Map.entry(key, secret));
    }
  }
}
