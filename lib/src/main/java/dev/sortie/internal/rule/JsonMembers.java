package dev.sortie.internal.rule;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectReader;
import java.io.IOException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The members of a JSON object, of which only those that are asked for are made into values. The
 * rest are checked for syntax and skipped, which takes less than half as long.
 */
final class JsonMembers {
  private static final ObjectReader VALUE =
      CheckContext.Json.MAPPER
          .readerFor(Object.class)
          .without(DeserializationFeature.FAIL_ON_TRAILING_TOKENS);

  private final byte[] json;
  private final Map<String, @Nullable Object> values = new HashMap<>();

  /** Where the name of each member starts that has been skipped. */
  private final Map<String, Integer> skipped = new HashMap<>();

  private boolean scanned;
  private boolean valid;

  JsonMembers(byte[] json) {
    this.json = json;
  }

  /** Whether these bytes start as an object in UTF-8 does. */
  static boolean canRead(byte[] json) {
    return json.length > 1 && json[0] == '{' && json[1] != 0;
  }

  /**
   * Returns the object with at least that member if it has it, or null if the JSON is not valid.
   */
  @Nullable Object including(String name) {
    try {
      if (!scanned) {
        scanned = true;
        valid = scan(name);
      }
      Integer start = skipped.remove(name);
      if (valid && start != null) {
        byte[] rest = Arrays.copyOfRange(json, start - 1, json.length);
        rest[0] = '{';
        try (JsonParser parser = VALUE.createParser(rest)) {
          parser.nextToken();
          parser.nextValue();
          values.put(name, VALUE.readValue(parser));
        }
      }
    } catch (IOException | NumberFormatException e) {
      valid = false;
    }
    return valid ? values : null;
  }

  /** Reads one member, and says whether nothing follows the object. */
  private boolean scan(String wanted) throws IOException {
    try (JsonParser parser = VALUE.createParser(json)) {
      parser.nextToken();
      while (parser.nextToken() == JsonToken.FIELD_NAME) {
        String name = parser.currentName();
        int start = (int) parser.currentTokenLocation().getByteOffset();
        parser.nextToken();
        if (name.equals(wanted)) {
          values.put(name, VALUE.readValue(parser));
        } else {
          skipped.put(name, start);
          parser.skipChildren();
        }
      }
      return parser.nextToken() == null;
    }
  }
}
