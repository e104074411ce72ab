package dev.sortie.internal.check;

import com.jayway.jsonpath.Configuration;
import com.jayway.jsonpath.JsonPath;
import com.jayway.jsonpath.JsonPathException;
import com.jayway.jsonpath.spi.json.JacksonJsonProvider;
import com.jayway.jsonpath.spi.mapper.JacksonMappingProvider;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A path in Jayway's dialect that RFC 9535 lacks, such as one with {@code .sum()} or {@code =~}.
 */
final class JaywayPath {
  private static final Configuration JACKSON =
      Configuration.builder()
          .jsonProvider(new JacksonJsonProvider(CheckContext.Json.MAPPER))
          .mappingProvider(new JacksonMappingProvider(CheckContext.Json.MAPPER))
          .build();

  /**
   * The slices that Jayway gets wrong: with a step, or with two bounds of which one is negative.
   */
  private static final Pattern MISREAD_SLICE =
      Pattern.compile(
          "\\[[-\\d\\s]*:[-\\d\\s]*:\\s*(?!1?\\s*])-?\\d|\\[\\s*(-\\d+\\s*:\\s*\\d|\\d+\\s*:\\s*-\\d)");

  private final JsonPath path;

  private JaywayPath(JsonPath path) {
    this.path = path;
  }

  /** Returns null if Jayway does not take it either. */
  static @Nullable JaywayPath parse(String text) {
    JsonPath path;
    try {
      path = JsonPath.compile(text);
    } catch (JsonPathException | IndexOutOfBoundsException | IllegalArgumentException e) {
      return null;
    }
    if (MISREAD_SLICE.matcher(text).find()) {
      throw new IllegalArgumentException(
          "a slice with a step, or from one end to the other, cannot go with Jayway's functions and operators; use those of RFC 9535");
    }
    return new JaywayPath(path);
  }

  List<@Nullable Object> find(@Nullable Object document) {
    List<@Nullable Object> found = new ArrayList<>();
    try {
      if (document != null) {
        Object value = path.read(document, JACKSON);
        if (!path.isDefinite() && value instanceof List<?> several) {
          found.addAll(several);
        } else if (value != null || !path.getPath().endsWith("]") || isPresent(document)) {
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
}
