package dev.sortie.cli.importer.openapi;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.sortie.cli.importer.draft.Draft;
import dev.sortie.cli.importer.draft.ImportedRequest;
import dev.sortie.cli.importer.draft.Placeholders;
import dev.sortie.cli.importer.draft.TemplateText;
import dev.sortie.internal.text.Printable;
import java.net.URLEncoder;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Makes a scenario of each operation in an OpenAPI 3 document. */
public final class OpenApi {
  public static final List<String> METHODS =
      List.of("GET", "HEAD", "OPTIONS", "POST", "PUT", "PATCH", "DELETE", "TRACE");
  public static final List<String> READING = METHODS.subList(0, 3);

  private static final Pattern SIGN =
      Pattern.compile(
          "(?m)^[\"']?(openapi|swagger)[\"']?\\h*:|\"(openapi|swagger)\"\\s*:\\s*\"[23]");

  private final Draft draft = new Draft();
  private final Placeholders placeholders = new Placeholders();
  private final JsonNode document;
  private final SampleValues values;

  private final String base;

  private OpenApi(JsonNode document, String base) {
    this.base = base;
    this.document = document;
    values = new SampleValues(document, draft.notices);
  }

  public static boolean suits(String text) {
    return SIGN.matcher(text).find();
  }

  /**
   * Operations of other methods than those given are turned off. A base that is not empty takes the
   * place of the server's URL, but of its path only if it has one.
   */
  public static Draft read(
      JsonNode document, String base, List<String> methods, Predicate<String> wanted) {
    if (!document.path("openapi").asText().startsWith("3")) {
      throw new IllegalArgumentException("it is not OpenAPI 3; convert a Swagger 2 document first");
    }
    OpenApi api = new OpenApi(document, base);
    for (Map.Entry<String, JsonNode> path : document.path("paths").properties()) {
      for (String method : METHODS) {
        try {
          JsonNode item = api.values.resolved(path.getValue());
          JsonNode operation = item.path(method.toLowerCase(Locale.ROOT));
          ImportedRequest request =
              operation.isObject() && path.getKey().startsWith("/")
                  ? api.request(method, path.getKey(), item, operation)
                  : null;
          if (request == null || !wanted.test(request.origin() + request.path())) {
            continue;
          }
          if (methods.contains(method)) {
            api.draft.add(request);
          } else {
            api.draft.turnedOff.add(request);
          }
        } catch (IllegalArgumentException e) {
          api.draft.notices.add(
              Printable.of((path.getValue().has("$ref") ? "" : method + " ") + path.getKey())
                  + " is left out: "
                  + e.getMessage());
        }
      }
    }
    if (!api.draft.turnedOff.isEmpty()) {
      api.draft.notices.add(
          "operations turned off, as they may change data: "
              + api.draft.turnedOff.size()
              + "; -methods all turns them on");
    }
    return api.draft;
  }

  /** A request's parts as they are gathered. */
  private static final class Parts {
    String path = "";
    String credentials = "";
    final List<String> query = new ArrayList<>();
    final List<String> cookies = new ArrayList<>();
    final List<Map.Entry<String, String>> headers = new ArrayList<>();
  }

  private ImportedRequest request(String method, String path, JsonNode item, JsonNode operation) {
    Parts parts = new Parts();
    parts.path = path;
    Map<String, JsonNode> parameters = new LinkedHashMap<>();
    Stream.of(item, operation)
        .flatMap(owner -> owner.path("parameters").valueStream())
        .map(values::resolved)
        .forEach(
            parameter ->
                parameters.put(
                    parameter.path("in").asText() + " " + parameter.path("name").asText(),
                    parameter));
    parameters.values().forEach(parameter -> add(parameter, parts));
    (operation.has("security") ? operation : document)
        .path("security")
        .valueStream()
        .filter(each -> !each.isEmpty())
        .findFirst()
        .ifPresent(
            schemes ->
                schemes.fieldNames().forEachRemaining(scheme -> authenticate(scheme, parts)));
    if (!parts.cookies.isEmpty()) {
      parts.headers.add(Map.entry("Cookie", String.join("; ", parts.cookies)));
    }
    Map.Entry<String, JsonNode> media =
        values
            .resolved(operation.path("requestBody"))
            .path("content")
            .propertyStream()
            .min(
                Comparator.comparingInt(
                    each ->
                        each.getKey().contains("json")
                            ? 0
                            : each.getKey().contains("form") ? 1 : 2))
            .orElse(null);
    String body = "";
    Map<String, Object> multipart = Map.of();
    if (media != null && media.getKey().startsWith("multipart/")) {
      multipart = multipart(media.getValue());
    } else if (media != null) {
      parts.headers.add(
          Map.entry(
              "Content-Type", media.getKey().contains("*") ? "application/json" : media.getKey()));
      body = body(media.getKey(), values.of(media.getValue()), media.getValue().path("encoding"));
    }
    String url =
        server(operation, item)
            + parts.path.replaceAll("\\{[^/}]*}", "1")
            + (parts.query.isEmpty() ? "" : "?" + String.join("&", parts.query));
    return placeholders
        .request(method, url, parts.headers, body, parts.credentials)
        .with("name", method + " " + path)
        .with("multipart", multipart);
  }

  private String server(JsonNode operation, JsonNode item) {
    JsonNode server =
        Stream.of(operation, item, document)
            .map(owner -> owner.path("servers").path(0))
            .filter(JsonNode::isObject)
            .findFirst()
            .orElse(MissingNode.getInstance());
    String url = server.path("url").asText();
    for (Map.Entry<String, JsonNode> variable : server.path("variables").properties()) {
      url =
          url.replace("{" + variable.getKey() + "}", variable.getValue().path("default").asText());
    }
    if (!url.contains("//")) {
      // The document means the host that served it, which only the user knows.
      url =
          (base.isEmpty() ? placeholders.mark("env BASE_URL") : base.replaceFirst("/+$", ""))
              + "/"
              + url.replaceFirst("^\\.?/", "");
    } else if (!base.isEmpty()) {
      url =
          base.matches("[^/]*//[^/]*/?")
              ? base.replaceFirst("/$", "") + url.replaceFirst("[^/]*//[^/]*", "")
              : base;
    }
    return url.replaceFirst("^//", "https://").replaceFirst("/+$", "");
  }

  private void add(JsonNode parameter, Parts parts) {
    String name = parameter.path("name").asText();
    String place = parameter.path("in").asText();
    if (!place.equals("path")
        && !parameter.path("required").asBoolean()
        && values.example(parameter).isMissingNode()
        && values.example(values.resolved(parameter.path("schema"))).isMissingNode()) {
      return;
    }
    JsonNode value =
        parameter.has("content")
            ? TextNode.valueOf(
                values
                    .of(parameter.path("content").valueStream().findFirst().orElse(parameter))
                    .toString())
            : values.of(parameter);
    String style = parameter.path("style").asText("form");
    switch (place) {
      case "path" ->
          parts.path =
              parts.path.replace(
                  "{" + name + "}",
                  (style.equals("label") ? "." : style.equals("matrix") ? ";" + name + "=" : "")
                      + joined(value, ",", OpenApi::encoded));
      case "query" -> parts.query.addAll(pairs(name, value, parameter));
      case "cookie" ->
          parts.cookies.add(
              name
                  + "="
                  + joined(
                      value,
                      ",",
                      text -> text.matches("[!-~&&[^\",;\\\\]]*") ? text : encoded(text)));
      default ->
          parts.headers.add(
              Map.entry(
                  name,
                  name.equalsIgnoreCase("Authorization")
                      ? placeholders.mark("env AUTHORIZATION")
                      : joined(value, ",", text -> text)));
    }
  }

  private static String encoded(String text) {
    return URLEncoder.encode(text, UTF_8).replace("+", "%20");
  }

  private static String text(JsonNode value) {
    return value.isValueNode() ? value.asText() : value.toString();
  }

  private static String joined(JsonNode value, String separator, UnaryOperator<String> encode) {
    Stream<String> items =
        value.isArray()
            ? value.valueStream().map(OpenApi::text)
            : value.isObject()
                ? value
                    .propertyStream()
                    .flatMap(each -> Stream.of(each.getKey(), text(each.getValue())))
                : Stream.of(text(value));
    return items.map(encode).collect(Collectors.joining(separator));
  }

  /** Writes a value for a query or a form, in the style that its parameter or encoding names. */
  private static List<String> pairs(String name, JsonNode value, JsonNode described) {
    String style = described.path("style").asText("form");
    boolean explode = described.path("explode").asBoolean(style.equals("form"));
    if (value.isObject() && (explode || style.equals("deepObject"))) {
      return value
          .propertyStream()
          .map(
              each ->
                  encoded(
                          style.equals("deepObject")
                              ? name + "[" + each.getKey() + "]"
                              : each.getKey())
                      + "="
                      + encoded(text(each.getValue())))
          .toList();
    } else if (value.isArray() && explode) {
      return value.valueStream().map(each -> encoded(name) + "=" + encoded(text(each))).toList();
    }
    return List.of(
        encoded(name)
            + "="
            + joined(
                value,
                style.equals("spaceDelimited")
                    ? "%20"
                    : style.equals("pipeDelimited") ? "%7C" : ",",
                OpenApi::encoded));
  }

  private void authenticate(String name, Parts parts) {
    JsonNode scheme =
        values.resolved(document.path("components").path("securitySchemes").path(name));
    String key = scheme.path("name").asText();
    String type = scheme.path("type").asText();
    if (type.equals("apiKey")) {
      String secret =
          placeholders.mark("env " + Placeholders.variableName(key.replaceFirst("(?i)^x-", "")));
      switch (scheme.path("in").asText()) {
        case "query" -> parts.query.add(encoded(key) + "=" + secret);
        case "cookie" -> parts.cookies.add(key + "=" + secret);
        default -> parts.headers.add(Map.entry(key, secret));
      }
    } else if (scheme.path("scheme").asText().equalsIgnoreCase("basic")) {
      parts.credentials =
          placeholders.mark("env USER_NAME") + ":" + placeholders.mark("env PASSWORD");
    } else if (scheme.path("scheme").asText().equalsIgnoreCase("bearer")
        || type.equals("oauth2")
        || type.equals("openIdConnect")) {
      parts.headers.add(Map.entry("Authorization", "Bearer " + placeholders.mark("env TOKEN")));
    } else {
      draft.notices.add("not carried over: the security scheme " + Printable.quote(name));
    }
  }

  private String body(String type, JsonNode value, JsonNode encodings) {
    if (type.contains("x-www-form-urlencoded") && value.isObject()) {
      return value
          .propertyStream()
          .flatMap(
              field ->
                  pairs(field.getKey(), field.getValue(), encodings.path(field.getKey())).stream())
          .collect(Collectors.joining("&"));
    } else if (!type.contains("json") && !type.contains("*") && value.isContainerNode()) {
      throw new IllegalArgumentException(
          "no body of the type "
              + Printable.quote(type)
              + " can be made; give the document an example as text");
    }
    return type.contains("json") || type.contains("*") ? value.toString() : value.asText();
  }

  private Map<String, Object> multipart(JsonNode media) {
    Map<String, Object> fields = new LinkedHashMap<>();
    JsonNode sample = values.of(media);
    JsonNode properties = values.flat(media.path("schema"), 0).path("properties");
    sample.forEachEntry(
        (name, value) -> {
          JsonNode schema = values.flat(properties.path(name), 0);
          JsonNode item = value.isArray() ? values.flat(schema.path("items"), 0) : schema;
          boolean isFile =
              item.path("format").asText().equals("binary") || item.has("contentMediaType");
          String type =
              media
                  .path("encoding")
                  .path(name)
                  .path("contentType")
                  .asText("application/octet-stream")
                  .replaceFirst(",.*", "");
          fields.put(
              TemplateText.of(name),
              (value.isArray() ? value.valueStream() : Stream.of(value))
                  .map(each -> TemplateText.of(text(each)))
                  .map(
                      text ->
                          isFile
                              ? new TreeMap<>(
                                  Map.of("value", text, "filename", "sample.bin", "type", type))
                              : text)
                  .toList());
        });
    return fields;
  }
}
