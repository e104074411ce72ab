package dev.sortie.internal.text;

import java.math.BigDecimal;
import java.time.Duration;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Durations in Go's notation: {@code 300ms}, {@code 1.5h}, {@code 1m30s}. */
public final class Durations {
  private static final long MICRO = 1_000;
  private static final long MILLI = 1_000_000;
  private static final long SECOND = 1_000_000_000;
  private static final long MINUTE = 60 * SECOND;
  private static final long HOUR = 60 * MINUTE;
  private static final long[] UNITS = {HOUR, MINUTE, SECOND, MILLI, MICRO, 1};
  private static final Pattern TERM =
      Pattern.compile("(\\d+\\.?\\d*|\\.\\d+)(ns|us|µs|μs|ms|s|m|h)");

  /**
   * The longest duration accepted: under half of what a long holds in nanoseconds, so that adding
   * it to a clock reading cannot wrap.
   */
  public static final Duration LONGEST = Duration.ofDays(365 * 100);

  private Durations() {}

  /** Parses a duration that is not negative. */
  public static Duration parse(String text) {
    String terms = text.strip();
    if (terms.equals("0")) {
      return Duration.ZERO;
    }
    if (terms.startsWith("-")) {
      throw new IllegalArgumentException("a duration cannot be negative");
    }
    BigDecimal nanos = BigDecimal.ZERO;
    Matcher term = TERM.matcher(terms);
    int at = terms.startsWith("+") ? 1 : 0;
    do {
      if (!term.region(at, terms.length()).lookingAt()) {
        throw new IllegalArgumentException(
            "expected a duration with a unit, such as 300ms, 10s or 1m30s");
      }
      nanos =
          nanos.add(
              new BigDecimal(term.group(1)).multiply(BigDecimal.valueOf(unit(term.group(2)))));
      at = term.end();
    } while (at < terms.length());
    if (nanos.compareTo(BigDecimal.valueOf(LONGEST.toNanos())) > 0) {
      throw new IllegalArgumentException("a duration can be 100 years at most");
    }
    return Duration.ofNanos(nanos.longValue());
  }

  private static long unit(String name) {
    return switch (name) {
      case "ns" -> 1;
      case "ms" -> MILLI;
      case "s" -> SECOND;
      case "m" -> MINUTE;
      case "h" -> HOUR;
      default -> MICRO;
    };
  }

  /** Returns the nanoseconds of an argument, which must be from zero to {@link #LONGEST}. */
  public static long checkedNanos(String name, Duration duration) {
    if (duration.isNegative() || duration.compareTo(LONGEST) > 0) {
      throw new IllegalArgumentException(name + " must be from 0 to 100 years, but is " + duration);
    }
    return duration.toNanos();
  }

  /** Formats exactly, as Go does. */
  public static String format(Duration duration) {
    long nanos = duration.toNanos();
    if (nanos == 0) {
      return "0s";
    } else if (nanos < MICRO) {
      return nanos + "ns";
    } else if (nanos < MILLI) {
      return decimal(nanos, 3) + "µs";
    } else if (nanos < SECOND) {
      return decimal(nanos, 6) + "ms";
    }
    return (nanos >= HOUR ? nanos / HOUR + "h" : "")
        + (nanos >= MINUTE ? nanos % HOUR / MINUTE + "m" : "")
        + decimal(nanos % MINUTE, 9)
        + "s";
  }

  /** Formats after rounding to the unit below the leading one: {@code 20.401ms}. */
  public static String rounded(Duration duration) {
    long nanos = duration.toNanos();
    for (int i = 0; i < UNITS.length - 1; i++) {
      if (nanos >= UNITS[i]) {
        long step = UNITS[i + 1];
        return format(
            Duration.ofNanos(nanos / step * step).plusNanos(nanos % step * 2 >= step ? step : 0));
      }
    }
    return format(duration);
  }

  private static String decimal(long unscaled, int scale) {
    return BigDecimal.valueOf(unscaled, scale).stripTrailingZeros().toPlainString();
  }
}
