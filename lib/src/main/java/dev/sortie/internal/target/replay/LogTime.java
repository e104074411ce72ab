package dev.sortie.internal.target.replay;

import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.format.ResolverStyle;
import java.time.temporal.ChronoField;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A time as a log or a recording gives it.
 *
 * @param nanos since 1970
 * @param isCoarse whether only the second is known
 */
public record LogTime(long nanos, boolean isCoarse) {
  static final long SECOND = 1_000_000_000;

  private static final DateTimeFormatter COMMON =
      new DateTimeFormatterBuilder()
          .parseCaseInsensitive()
          .appendPattern("dd/MMM/uuuu:HH:mm:ss")
          .appendFraction(ChronoField.NANO_OF_SECOND, 0, 9, true)
          .toFormatter(Locale.ENGLISH)
          .withResolverStyle(ResolverStyle.STRICT);
  private static final Pattern EPOCH = Pattern.compile("\\d{1,19}(\\.\\d{1,20})?(E\\d\\d?)?");
  private static final Pattern WITH_ZONE =
      Pattern.compile("(.*?:\\d\\d(?:[.,]\\d+)?) ?(?:Z|UTC|([+-]\\d\\d(?::?\\d\\d)?))?");

  /**
   * Reads the common log format's time, ISO 8601 and its looser forms, or a number since 1970. A
   * time without a zone is taken for UTC, which keeps the gaps between times right.
   *
   * @throws java.time.DateTimeException if it is none of these
   * @throws ArithmeticException if it is centuries away
   */
  public static LogTime parse(String text) {
    if (EPOCH.matcher(text).matches()) {
      // Its size tells seconds, milliseconds, microseconds and nanoseconds apart.
      BigDecimal count = new BigDecimal(text);
      int digits = count.precision() - count.scale();
      int shift = digits <= 11 ? 9 : digits <= 14 ? 6 : digits <= 17 ? 3 : 0;
      return new LogTime(
          count.movePointRight(shift).toBigInteger().longValueExact(),
          shift == 9 && text.indexOf('.') < 0);
    }
    Matcher parts = WITH_ZONE.matcher(text);
    boolean hasClock = parts.matches();
    String local = hasClock ? parts.group(1).replace(',', '.') : text;
    String zone = hasClock && parts.group(2) != null ? parts.group(2) : "Z";
    Instant instant =
        (local.indexOf('/') == 2
                ? LocalDateTime.parse(local, COMMON)
                : LocalDateTime.parse(local.replace('/', '-').replace(' ', 'T')))
            .toInstant(ZoneOffset.of(zone));
    return new LogTime(
        Math.addExact(Math.multiplyExact(instant.getEpochSecond(), SECOND), instant.getNano()),
        local.indexOf('.') < 0);
  }

  /**
   * Returns the start of a request that ended at this time. A coarse time stays a whole second, so
   * that the requests of that second are still spread over it.
   */
  LogTime minus(long durationNanos) {
    long taken = isCoarse ? Math.round((double) durationNanos / SECOND) * SECOND : durationNanos;
    return new LogTime(Math.subtractExact(nanos, taken), isCoarse);
  }
}
