package dev.sortie.internal.launch;

import static java.util.Objects.requireNonNullElse;

import dev.sortie.internal.text.Durations;
import dev.sortie.pacer.Rate;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.Duration;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Rates as flags give them: {@code 50}, {@code 0.5}, {@code 50/s}, {@code 10/500ms}. */
public final class Rates {
  private static final Pattern RATE = Pattern.compile("(\\d+\\.?\\d*|\\.\\d+)\\s*(?:/\\s*(.+))?");

  private record Read(Rate exact, double perSecond) {}

  private Rates() {}

  /** Returns nothing for {@code 0} and {@code infinity}, which mean no limit. */
  static Optional<Rate> parse(String text) {
    return read(text).map(Read::exact);
  }

  /** Returns the requests a second, or zero for no limit. */
  public static double perSecond(String text) {
    return read(text).map(Read::perSecond).orElse(0.0);
  }

  private static Optional<Read> read(String text) {
    if (text.strip().equalsIgnoreCase("infinity")) {
      return Optional.empty();
    }
    Matcher rate = RATE.matcher(text.strip());
    if (!rate.matches()) {
      throw new IllegalArgumentException(
          "expected a rate such as 50, 0.5, 50/s or 10/500ms, or 0 for no limit");
    }
    String span = requireNonNullElse(rate.group(2), "s");
    Duration per = Durations.parse(Character.isLetter(span.charAt(0)) ? "1" + span : span);
    BigDecimal count = new BigDecimal(rate.group(1)).stripTrailingZeros();
    if (count.signum() == 0) {
      return Optional.empty();
    }
    try {
      // 0.5 in one second is 5 in ten.
      int decimals = Math.max(0, count.scale());
      long scale = BigInteger.TEN.pow(decimals).longValueExact();
      long whole = count.movePointRight(decimals).longValueExact();
      Duration over = per.multipliedBy(scale);
      return Optional.of(new Read(Rate.of(whole, over), whole * 1e9 / over.toNanos()));
    } catch (ArithmeticException | IllegalArgumentException e) {
      throw new IllegalArgumentException(
          "a rate must have at most 9 decimals, a span above 0, and be at most 1000000000 a second",
          e);
    }
  }
}
