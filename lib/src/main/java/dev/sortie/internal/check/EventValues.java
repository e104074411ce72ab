package dev.sortie.internal.check;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.AbstractList;
import java.util.AbstractMap;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A stream's events as JSON values, or as text where they are not JSON. Parsed objects take over
 * ten times the memory of their text, so each stays text, and is parsed whenever a path looks into
 * it.
 */
final class EventValues extends AbstractList<@Nullable Object> {
  private final List<String> events;

  EventValues(List<String> events) {
    this.events = events;
  }

  @Override
  public int size() {
    return events.size();
  }

  @Override
  public @Nullable Object get(int index) {
    String event = events.get(index);
    try (JsonParser parser = CheckContext.Json.MAPPER.createParser(event)) {
      // Parsing it whole shows that no later look into it can fail.
      Object whole = CheckContext.Json.MAPPER.readValue(event, Object.class);
      return parser.nextToken().isStructStart() ? value(parser, event) : whole;
    } catch (IOException | NumberFormatException e) {
      return event;
    }
  }

  /**
   * Reads the value that starts at the parser's token, and leaves the objects within it as text.
   */
  private static @Nullable Object value(JsonParser parser, String json) throws IOException {
    return switch (parser.currentToken()) {
      case START_OBJECT -> {
        int from = (int) parser.currentTokenLocation().getCharOffset();
        int last = (int) parser.skipChildren().currentTokenLocation().getCharOffset();
        yield new Members(json.substring(from, last + 1));
      }
      case START_ARRAY -> {
        List<@Nullable Object> items = new ArrayList<>(1);
        while (parser.nextToken() != JsonToken.END_ARRAY) {
          items.add(value(parser, json));
        }
        yield items;
      }
      case VALUE_STRING -> parser.getText();
      case VALUE_NUMBER_INT -> parser.getNumberValue();
      case VALUE_NUMBER_FLOAT -> parser.getDecimalValue();
      case VALUE_TRUE, VALUE_FALSE -> parser.getBooleanValue();
      default -> null;
    };
  }

  /** A valid JSON object. */
  private static final class Members extends AbstractMap<String, @Nullable Object> {
    private final String json;

    Members(String json) {
      this.json = json;
    }

    @Override
    public Set<Map.Entry<String, @Nullable Object>> entrySet() {
      Map<String, @Nullable Object> members = new LinkedHashMap<>();
      try (JsonParser parser = CheckContext.Json.MAPPER.createParser(json)) {
        parser.nextToken();
        for (String name; (name = parser.nextFieldName()) != null; ) {
          parser.nextToken();
          members.put(name, value(parser, json));
        }
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
      return members.entrySet();
    }
  }
}
