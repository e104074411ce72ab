package dev.sortie.internal.rule;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.sortie.hit.Hit;
import dev.sortie.internal.Limits;
import java.io.IOException;
import java.nio.charset.Charset;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A hit under examination, whose body is decoded and parsed once however many rules look at it. */
public final class Examined {
  private static final Pattern CHARSET = Pattern.compile("(?i)charset=\"?([\\w-]{1,40})");

  /** Loaded only when a body is parsed. */
  static final class Json {
    static final ObjectMapper MAPPER =
        new ObjectMapper(
                JsonFactory.builder()
                    .streamReadConstraints(
                        StreamReadConstraints.builder()
                            .maxStringLength(Limits.RECORD_BYTES)
                            .build())
                    .build())
            .enable(
                DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS,
                DeserializationFeature.FAIL_ON_TRAILING_TOKENS);

    private Json() {}
  }

  public final Hit hit;
  final UnaryOperator<String> fill;
  private @Nullable String text;
  private @Nullable Object json;
  private boolean parsed;

  /** Wraps a hit. */
  public Examined(Hit hit) {
    this(hit, UnaryOperator.identity());
  }

  /** Wraps a hit, with the means to fill in the templates of its checks. */
  public Examined(Hit hit, UnaryOperator<String> fill) {
    this.hit = hit;
    this.fill = fill;
  }

  /** Returns the values of a header joined by commas, or null if it has none. */
  public @Nullable String header(String name) {
    for (Map.Entry<String, List<String>> header : hit.headers().entrySet()) {
      if (header.getKey().equalsIgnoreCase(name)) {
        return String.join(", ", header.getValue());
      }
    }
    return null;
  }

  /**
   * Whether the body is all that the server sent. Files without {@code truncated} tell by length.
   */
  public boolean isWhole() {
    // A hit that names its protocol is Sortie's own, and says so itself.
    if (hit.truncated() || !hit.proto().isEmpty()) {
      return !hit.truncated();
    }
    int kept = hit.body().length;
    if (header("Content-Encoding") != null) {
      return kept > 0 || hit.bytesIn() <= 64;
    }
    String declared =
        hit.method().equals("HEAD") || hit.code() == 304 ? null : header("Content-Length");
    return kept >= hit.bytesIn()
        && (declared == null || !declared.matches("\\d{1,18}") || kept >= Long.parseLong(declared));
  }

  /** The body in the charset that its type names, or in UTF-8. */
  public String text() {
    if (text == null) {
      Matcher named = CHARSET.matcher(Objects.toString(header("Content-Type"), ""));
      boolean known =
          named.find()
              && Character.isLetter(named.group(1).charAt(0))
              && Charset.isSupported(named.group(1));
      text = new String(hit.body(), known ? Charset.forName(named.group(1)) : UTF_8);
    }
    return text;
  }

  /** The body as maps, lists, strings, numbers and booleans, or null if it is no JSON value. */
  public @Nullable Object json() {
    if (!parsed) {
      parsed = true;
      try {
        json = Json.MAPPER.readValue(hit.body(), Object.class);
      } catch (IOException | NumberFormatException e) {
        json = null;
      }
    }
    return json;
  }
}
