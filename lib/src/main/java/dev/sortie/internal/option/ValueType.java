package dev.sortie.internal.option;

import dev.sortie.internal.text.Durations;
import dev.sortie.internal.text.FlagValues;
import dev.sortie.internal.text.HeaderBlock;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * How one value of an option is read from text, checked and written back.
 *
 * @param label what the help shows in place of a value
 * @param parse returns null for a text that means that the option is not given
 * @param check throws an IllegalArgumentException for a value out of range, from text or from Java
 * @param choices the words that a shell can offer, if there are any
 */
public record ValueType<T>(
    String label,
    Function<String, @Nullable T> parse,
    Consumer<T> check,
    Function<T, String> spell,
    List<String> choices) {
  static final ValueType<Boolean> TOGGLE = of("", FlagValues::flag);
  static final ValueType<String> FILE = optionalText("FILE");
  static final ValueType<Duration> DURATION =
      new ValueType<>(
          "DURATION",
          Durations::parse,
          time -> Durations.checkedNanos("it", time),
          Durations::format,
          List.of());
  static final ValueType<RequestRate> RATE = of("RATE", RequestRate::parse);
  static final ValueType<Integer> COUNT = wholeFrom(0);
  static final ValueType<Long> LARGE_COUNT =
      of("N", FlagValues::whole).checking(count -> atLeast(0, count));
  static final ValueType<Map.Entry<String, String>> HEADER =
      of("'NAME: VALUE'", ValueType::header)
          .checking(header -> HeaderBlock.check(header.getKey(), header.getValue()));

  static <T> ValueType<T> of(String label, Function<String, @Nullable T> parse) {
    return new ValueType<>(label, parse, value -> {}, Object::toString, List.of());
  }

  /** Returns a type for which the empty text means that the option is not given, as in Vegeta. */
  static <T> ValueType<T> optional(String label, Function<String, T> parse) {
    return of(label, text -> text.isEmpty() ? null : parse.apply(text));
  }

  static ValueType<String> text(String label) {
    return of(label, text -> text);
  }

  static ValueType<String> optionalText(String label) {
    return optional(label, text -> text);
  }

  static ValueType<Integer> wholeFrom(int least) {
    return of("N", FlagValues::integer).checking(count -> atLeast(least, count));
  }

  static <T extends Enum<T>> ValueType<T> choice(String label, Class<T> type) {
    return new ValueType<>(
        label,
        text -> FlagValues.choice(type, text),
        value -> {},
        FlagValues::spelt,
        Stream.of(type.getEnumConstants()).map(FlagValues::spelt).toList());
  }

  /** Returns this type with a further check of its values. */
  ValueType<T> checking(Consumer<T> further) {
    return new ValueType<>(label, parse, check.andThen(further), spell, choices);
  }

  /** Returns this type with words for a shell to offer. */
  ValueType<T> offering(String... words) {
    return new ValueType<>(label, parse, check, spell, List.of(words));
  }

  /** Throws an IllegalArgumentException if a number is too small. */
  public static void atLeast(long least, long value) {
    if (value < least) {
      throw new IllegalArgumentException("it must be " + least + " or more, but is " + value);
    }
  }

  private static Map.Entry<String, String> header(String line) {
    int colon = line.indexOf(':');
    if (colon < 0 && line.endsWith(";")) {
      // This is how curl sends an empty header.
      return Map.entry(line.substring(0, line.length() - 1).strip(), "");
    } else if (colon < 0) {
      throw new IllegalArgumentException("expected 'Name: value', in quotes and with a colon");
    }
    return Map.entry(line.substring(0, colon).strip(), line.substring(colon + 1).strip());
  }
}
