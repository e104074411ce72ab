package dev.sortie.internal.text;

import java.math.BigDecimal;
import java.util.Locale;
import java.util.StringJoiner;

/**
 * Reads the values of flags and of a plan's keys. A fault is an IllegalArgumentException that says
 * what was expected.
 */
public final class FlagValues {
  private FlagValues() {}

  /** Reads a boolean as Go's flags do. */
  public static boolean flag(String text) {
    return switch (text.strip().toLowerCase(Locale.ROOT)) {
      case "true", "t", "1" -> true;
      case "false", "f", "0" -> false;
      default -> throw new IllegalArgumentException("expected true or false");
    };
  }

  /** Reads a whole number that fits an int. */
  public static int integer(String text) {
    try {
      return new BigDecimal(text.strip()).intValueExact();
    } catch (NumberFormatException | ArithmeticException e) {
      throw new IllegalArgumentException("expected a whole number up to " + Integer.MAX_VALUE, e);
    }
  }

  /** Reads a whole number that fits a long. */
  public static long whole(String text) {
    try {
      return new BigDecimal(text.strip()).longValueExact();
    } catch (NumberFormatException | ArithmeticException e) {
      throw new IllegalArgumentException("expected a whole number", e);
    }
  }

  /** Reads any decimal number. */
  public static double number(String text) {
    try {
      return new BigDecimal(text.strip()).doubleValue();
    } catch (NumberFormatException e) {
      throw new IllegalArgumentException("expected a number", e);
    }
  }

  /** Reads a share, as {@code 1%} or {@code 0.01}. */
  public static double share(String text) {
    String value = text.replaceAll("[\\s\u00a0]", "");
    boolean percent = value.endsWith("%");
    String digits = percent ? value.substring(0, value.length() - 1) : value;
    if (!digits.matches("\\+?(\\d{1,30}\\.?\\d{0,30}|\\.\\d{1,30})([eE][-+]?\\d{1,2})?")) {
      throw new IllegalArgumentException(
          "expected a share such as 1% or 0.01, not " + Printable.quote(text.strip()));
    }
    // In decimal, so that 5% is the very double that 5 of 100 hits give.
    double share = new BigDecimal(digits).movePointLeft(percent ? 2 : 0).doubleValue();
    if (!percent && share > 1) {
      throw new IllegalArgumentException(
          "a share without % is from 0 to 1; did you mean " + digits + "%?");
    }
    return share;
  }

  /** Reads a constant of an enum, as {@link #spelt} writes it. */
  public static <T> T choice(Class<T> type, String text) {
    StringJoiner choices = new StringJoiner(", ", "expected one of ", "");
    for (T constant : type.getEnumConstants()) {
      if (spelt(constant).equalsIgnoreCase(text.strip())) {
        return constant;
      }
      choices.add(spelt(constant));
    }
    throw new IllegalArgumentException(choices.toString());
  }

  /** Returns an enum's constant as a flag's value. */
  public static String spelt(Object constant) {
    return ((Enum<?>) constant).name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
