package dev.sortie.internal.text;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Parses byte sizes, in powers of 1024: {@code 2000}, {@code 10 MB}, {@code 28 kilobytes}. */
public final class Sizes {
  private static final Pattern SIZE = Pattern.compile("(\\d+(?:\\.\\d+)?)\\s*([a-z]*)");
  private static final List<String> PREFIXES =
      List.of("kilo", "mega", "giga", "tera", "peta", "exa");

  private Sizes() {}

  /** Returns the bytes, or -1 for {@code -1}, which means no limit. */
  public static long parse(String text) {
    String clean = text.strip().toLowerCase(Locale.ROOT);
    if (clean.equals("-1")) {
      return -1;
    }
    Matcher size = SIZE.matcher(clean);
    int power = size.matches() ? power(size.group(2)) : -1;
    if (power < 0) {
      throw new IllegalArgumentException(
          "expected a size such as 2000, 64KB or 10MB, or -1 for no limit");
    }
    BigInteger bytes =
        new BigDecimal(size.group(1))
            .multiply(BigDecimal.valueOf(1L << (10 * power)))
            .toBigInteger();
    if (bytes.bitLength() > 63) {
      throw new IllegalArgumentException("a size must be below 8 exabytes; -1 means no limit");
    }
    return bytes.longValue();
  }

  private static int power(String unit) {
    if (List.of("", "b", "byte", "bytes").contains(unit)) {
      return 0;
    }
    for (int i = 0; i < PREFIXES.size(); i++) {
      String word = PREFIXES.get(i);
      String letter = word.substring(0, 1);
      if (List.of(letter, letter + "b", letter + "ib", word, word + "byte", word + "bytes")
          .contains(unit)) {
        return i + 1;
      }
    }
    return -1;
  }
}
