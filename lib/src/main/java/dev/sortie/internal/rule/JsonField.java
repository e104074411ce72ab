package dev.sortie.internal.rule;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.jayway.jsonpath.Configuration;
import com.jayway.jsonpath.JsonPath;
import com.jayway.jsonpath.JsonPathException;
import com.jayway.jsonpath.spi.json.JacksonJsonProvider;
import com.jayway.jsonpath.spi.mapper.JacksonMappingProvider;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A JSONPath, and what it finds in a body. */
public final class JsonField {
  private static final Configuration JACKSON =
      Configuration.builder()
          .jsonProvider(new JacksonJsonProvider(CheckContext.Json.MAPPER))
          .mappingProvider(new JacksonMappingProvider(CheckContext.Json.MAPPER))
          .build();

  /** Past so many digits on either side of the point, a number keeps its exponent. */
  private static final int LONGEST_PLAIN = 30;

  /** A path that stays within one member of the outermost object. */
  private static final Pattern WITHIN_MEMBER = Pattern.compile("\\$\\.([\\w-]+)(?:[.\\[][^$]*)?");

  public final String text;
  private final @Nullable String member;
  private final JsonPath path;

  private JsonField(String text, JsonPath path) {
    this.text = text;
    this.path = path;
    Matcher within = WITHIN_MEMBER.matcher(text);
    member = within.matches() ? within.group(1) : null;
  }

  /** Compiles a path such as {@code $.error.code}. */
  public static JsonField parse(String text) {
    String cause = "it must start with $";
    try {
      if (text.strip().startsWith("$")) {
        return new JsonField(text.strip(), JsonPath.compile(text.strip()));
      }
    } catch (JsonPathException | IndexOutOfBoundsException e) {
      cause =
          e instanceof JsonPathException && e.getMessage() != null
              ? e.getMessage()
              : "it ends too soon";
    }
    throw new IllegalArgumentException("expected a JSONPath such as $.error.code (" + cause + ")");
  }

  /** Returns every match: none if the body is not JSON. JSON's null is null. */
  public List<@Nullable Object> find(CheckContext hit) {
    Object document = member == null ? hit.json() : hit.jsonWith(member);
    List<@Nullable Object> found = new ArrayList<>();
    try {
      if (document != null) {
        Object value = path.read(document, JACKSON);
        if (!path.isDefinite() && value instanceof List<?> several) {
          found.addAll(several);
        } else if (value != null || !text.endsWith("]") || isPresent(document)) {
          found.add(value);
        }
      }
    } catch (JsonPathException e) {
      // This body has no such field.
    }
    return found;
  }

  /** The library gives null for an index past the end too, but no path. */
  private boolean isPresent(Object document) {
    List<?> paths =
        path.read(document, JACKSON.addOptions(com.jayway.jsonpath.Option.AS_PATH_LIST));
    return !paths.isEmpty();
  }

  /** Returns a match as text: a string as it is, and anything else as JSON. */
  public static String text(@Nullable Object value) {
    if (value instanceof BigDecimal number
        && Math.max(number.scale(), number.precision() - number.scale()) <= LONGEST_PLAIN) {
      return number.toPlainString();
    }
    try {
      return value instanceof String || value instanceof Number || value instanceof Boolean
          ? value.toString()
          : CheckContext.Json.MAPPER.writeValueAsString(value);
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
  }
}
