package dev.sortie.internal.check.jsonpath;

import java.math.BigDecimal;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Compares JSON values as RFC 9535 section 2.3.5.2.2 says. */
final class Values {
  /** The value of a query that selects no node. It equals only itself. */
  static final Object NOTHING = new Object();

  private static final Pattern NUMBER =
      Pattern.compile("-?\\d{1,100}(\\.\\d{1,100})?([eE][-+]?\\d{1,3})?");

  private Values() {}

  static Collection<?> children(@Nullable Object node) {
    return node instanceof Map<?, ?> object
        ? object.values()
        : node instanceof List<?> array ? array : List.of();
  }

  static boolean equal(@Nullable Object a, @Nullable Object b) {
    if (a instanceof Number x && b instanceof Number y) {
      return decimal(x).compareTo(decimal(y)) == 0;
    } else if (a instanceof List<?> x && b instanceof List<?> y) {
      return x.size() == y.size()
          && IntStream.range(0, x.size()).allMatch(i -> equal(x.get(i), y.get(i)));
    } else if (a instanceof Map<?, ?> x && b instanceof Map<?, ?> y) {
      return x.keySet().equals(y.keySet())
          && x.keySet().stream().allMatch(name -> equal(x.get(name), y.get(name)));
    }
    return Objects.equals(a, b);
  }

  /** As {@link #equal}, but like Jayway it takes a string of digits for that number. */
  static boolean looselyEqual(@Nullable Object a, @Nullable Object b) {
    if (a instanceof String && b instanceof Number) {
      return looselyEqual(b, a);
    }
    return (a instanceof Number && b instanceof String text && NUMBER.matcher(text).matches())
        ? equal(a, new BigDecimal(text))
        : equal(a, b);
  }

  /** Only two numbers or two strings have an order. */
  static boolean less(@Nullable Object a, @Nullable Object b) {
    if (a instanceof Number x && b instanceof Number y) {
      return decimal(x).compareTo(decimal(y)) < 0;
    }
    return a instanceof String x
        && b instanceof String y
        && Arrays.compare(x.codePoints().toArray(), y.codePoints().toArray()) < 0;
  }

  private static BigDecimal decimal(Number number) {
    return number instanceof BigDecimal exact ? exact : new BigDecimal(number.toString());
  }

  /** The function {@code length}. */
  static Object length(@Nullable Object value) {
    if (value instanceof String text) {
      return text.codePointCount(0, text.length());
    }
    return value instanceof List<?> || value instanceof Map<?, ?>
        ? children(value).size()
        : NOTHING;
  }
}
