package dev.sortie.internal.scenario.template;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sortie.internal.check.JsonField;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A value that a step has extracted.
 *
 * @param isJson whether the text is a number, a boolean, null, a list or an object, and no string
 */
@SuppressWarnings("ArrayRecordComponent") // Values are never compared.
public record Value(byte[] text, boolean isJson) {
  /** Takes a string, or any other value as Jackson reads it. */
  public static Value of(@Nullable Object json) {
    return new Value(JsonField.text(json).getBytes(UTF_8), !(json instanceof String));
  }

  /** Returns the items if it is a list, and otherwise null. */
  public @Nullable List<Value> items() {
    return isJson && text[0] == '[' && JsonField.value(text) instanceof List<?> items
        ? items.stream().map(Value::of).toList()
        : null;
  }

  @Override
  public String toString() {
    return new String(text, UTF_8);
  }
}
