package dev.sortie.attack.template;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Where a placeholder's value comes from.
 *
 * @param mask what is shown in its place, if it is a secret
 */
record ValueSource(Function<IterationValues, byte[]> value, Kind kind, @Nullable String mask) {
  /** What its values are. */
  enum Kind {
    CONSTANT,
    TEXT,
    BINARY
  }

  static ValueSource constant(byte[] bytes) {
    return new ValueSource(values -> bytes, Kind.CONSTANT, null);
  }

  static ValueSource text(Function<IterationValues, String> text) {
    return new ValueSource(values -> text.apply(values).getBytes(UTF_8), Kind.TEXT, null);
  }
}
