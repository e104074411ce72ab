package dev.sortie.internal.target;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import dev.sortie.internal.codec.JsonValues;
import dev.sortie.internal.text.Printable;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Reads targets in the JSON format: one object a line, with method, url, and optionally body and
 * header or headers.
 */
final class JsonTargetReader extends TargetReader {
  private static final int MOST_KEYS_NAMED = 20;

  private final Set<String> unknownKeys = new HashSet<>();

  JsonTargetReader(InputStream in) throws IOException {
    super(in);
  }

  @Override
  @Nullable RawTarget read() throws IOException {
    while (lines.next()) {
      String line = line();
      if (!line.isEmpty() && !line.startsWith("#")) {
        if (!line.startsWith("{")) {
          throw new IllegalArgumentException(
              "expected one JSON object a line; use -format=http for METHOD URL lines");
        }
        return parse(line.getBytes(UTF_8));
      }
    }
    return null;
  }

  private RawTarget parse(byte[] line) throws IOException {
    String method = "";
    String url = "";
    String body = "";
    String weight = null;
    List<Map.Entry<String, List<String>>> headers = new ArrayList<>();
    try (JsonParser parser = JsonValues.object(line, 0, line.length)) {
      for (String name = parser.nextFieldName(); name != null; name = parser.nextFieldName()) {
        if (parser.nextToken() != JsonToken.VALUE_NULL) {
          switch (name.toLowerCase(Locale.ROOT)) {
            case "method" -> method = JsonValues.text(parser, name);
            case "url" -> url = JsonValues.text(parser, name);
            case "weight" -> weight = parser.getText();
            case "body" -> body = JsonValues.text(parser, name);
            case "header", "headers" -> headers.addAll(JsonValues.headers(parser).entrySet());
            default -> {
              passOver(name);
              parser.skipChildren();
            }
          }
        }
      }
      JsonValues.end(parser);
    } catch (JsonProcessingException e) {
      throw new IllegalArgumentException(
          JsonValues.cause(e) + "; write one whole object a line", e);
    }
    if (method.isBlank() || url.isBlank()) {
      throw new IllegalArgumentException(
          "a target needs a \"" + (url.isBlank() ? "url" : "method") + "\"");
    }
    RawTarget target = startTarget(method.strip(), url.strip()).withBody(base64(body));
    target = weight == null ? target : target.withWeight(weight);
    for (Map.Entry<String, List<String>> header : headers) {
      for (String value : header.getValue()) {
        target = target.withHeader(header.getKey(), value);
      }
    }
    return target;
  }

  private void passOver(String key) {
    if (unknownKeys.size() < MOST_KEYS_NAMED && unknownKeys.add(key)) {
      warnings.accept(
          "the key "
              + Printable.quote(key)
              + " is ignored; a target has method, url, header, body and weight");
    }
  }

  private static byte[] base64(String text) {
    try {
      // The base64 program, and jq scripts that call it, wrap their output.
      return Base64.getDecoder().decode(text.replace("\n", "").replace("\r", ""));
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(
          "\"body\" must be base64; encode it, as jq's @base64 does", e);
    }
  }
}
