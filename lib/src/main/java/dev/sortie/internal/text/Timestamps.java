package dev.sortie.internal.text;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Formats and parses RFC 3339 timestamps, caching the text of the last whole second. For one
 * thread.
 */
public final class Timestamps {
  /** What Go writes for a time that was never set. A hit has the epoch in its place. */
  public static final long GO_ZERO_SECOND = -62_135_596_800L;

  /**
   * The latest epoch second accepted: within what Unix nanoseconds cover, with room for any latency
   * to be added.
   */
  private static final long LAST_SECOND = 6_000_000_000L;

  private long second = Long.MIN_VALUE;
  private byte[] prefix = {};

  /** Formats in UTC, without trailing zeros in the fraction. */
  public static String format(Instant time) {
    Bytes out = new Bytes(32);
    new Timestamps().write(time, out);
    return new String(out.toArray(), US_ASCII);
  }

  /** Appends a time as {@link #format} writes it. */
  public void write(Instant time, Bytes out) {
    write(time.getEpochSecond(), time.getNano(), out);
  }

  /** Appends a time that is given in nanoseconds since 1970. */
  public void write(long unixNanos, Bytes out) {
    long epochSecond = Math.floorDiv(unixNanos, 1_000_000_000L);
    write(epochSecond, (int) (unixNanos - epochSecond * 1_000_000_000L), out);
  }

  private void write(long epochSecond, int nanos, Bytes out) {
    if (epochSecond != second) {
      second = epochSecond;
      String whole = Instant.ofEpochSecond(second).toString();
      prefix = whole.substring(0, whole.length() - 1).getBytes(US_ASCII);
    }
    out.write(prefix);
    int fraction = nanos;
    if (fraction != 0) {
      int width = 9;
      for (; fraction % 10 == 0; fraction /= 10) {
        width--;
      }
      out.write('.');
      out.digits(fraction, width);
    }
    out.write('Z');
  }

  public Instant parse(String text) {
    byte[] bytes = text.getBytes(ISO_8859_1);
    Instant time = parseStrict(bytes, 0, bytes.length);
    if (time != null) {
      return time;
    }
    try {
      OffsetDateTime lenient = OffsetDateTime.parse(text.strip().replace(' ', 'T'));
      return instant(lenient.toEpochSecond(), lenient.getNano());
    } catch (DateTimeException e) {
      throw new IllegalArgumentException(
          "timestamp " + Printable.quote(text) + " is not an RFC 3339 time with a zone", e);
    }
  }

  /** Parses the usual form; null for any other. */
  public @Nullable Instant parseStrict(byte[] b, int from, int to) {
    if (to - from < 20) {
      return null;
    }
    if (!Arrays.equals(prefix, 0, prefix.length, b, from, from + 19) && !parseSecond(b, from)) {
      return null;
    }
    int at = from + 19;
    int nanos = 0;
    if (b[at] == '.') {
      int first = ++at;
      for (; at < to && at - first < 9 && b[at] >= '0' && b[at] <= '9'; at++) {
        nanos = nanos * 10 + b[at] - '0';
      }
      for (int width = at - first; width < 9; width++) {
        nanos *= 10;
      }
    }
    if (to - at == 1 && b[at] == 'Z') {
      return instant(second, nanos);
    } else if (to - at != 6 || (b[at] != '+' && b[at] != '-') || b[at + 3] != ':') {
      return null;
    }
    int hours = number(b, at + 1, 2);
    int minutes = number(b, at + 4, 2);
    if (hours > 17 || minutes > 59) {
      return null;
    }
    int offset = hours * 3600 + minutes * 60;
    return instant(second + (b[at] == '+' ? -offset : offset), nanos);
  }

  private boolean parseSecond(byte[] b, int at) {
    if (b[at + 4] != '-'
        || b[at + 7] != '-'
        || b[at + 10] != 'T'
        || b[at + 13] != ':'
        || b[at + 16] != ':') {
      return false;
    }
    try {
      second =
          LocalDateTime.of(
                  number(b, at, 4),
                  number(b, at + 5, 2),
                  number(b, at + 8, 2),
                  number(b, at + 11, 2),
                  number(b, at + 14, 2),
                  number(b, at + 17, 2))
              .toEpochSecond(ZoneOffset.UTC);
      prefix = Arrays.copyOfRange(b, at, at + 19);
      return true;
    } catch (DateTimeException e) {
      return false;
    }
  }

  /** Returns the digits' value, or one too large for any field if they are not digits. */
  private static int number(byte[] b, int from, int width) {
    int value = 0;
    for (int i = from; i < from + width; i++) {
      if (b[i] < '0' || b[i] > '9') {
        return Integer.MAX_VALUE;
      }
      value = value * 10 + b[i] - '0';
    }
    return value;
  }

  public static Instant instant(long epochSecond, long nanos) {
    if (epochSecond == GO_ZERO_SECOND) {
      return Instant.EPOCH;
    } else if (epochSecond < 0 || epochSecond > LAST_SECOND || nanos < 0 || nanos > 999_999_999) {
      throw new IllegalArgumentException("timestamp is not between the years 1970 and 2160");
    }
    return Instant.ofEpochSecond(epochSecond, nanos);
  }

  /** Returns nanoseconds since 1970. */
  public static long unixNanos(Instant time) {
    return time.getEpochSecond() * 1_000_000_000 + time.getNano();
  }
}
