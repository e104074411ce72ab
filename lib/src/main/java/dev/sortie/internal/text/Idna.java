package dev.sortie.internal.text;

import java.net.IDN;
import java.text.Normalizer;
import java.util.Arrays;
import java.util.Locale;
import java.util.StringJoiner;
import java.util.regex.Pattern;

/**
 * Turns an international host name into ASCII as browsers and curl do. The JDK follows IDNA2003,
 * which maps ß to ss and so names another domain. IDNA2008 keeps ß, the final sigma and the two
 * joiners, so the labels that have one are encoded here.
 */
final class Idna {
  private static final Pattern KEPT = Pattern.compile("[ßς\u200c\u200d]");

  /** A soft hyphen and its like, and a joiner after a script that has no use for one. */
  private static final Pattern IGNORED =
      Pattern.compile("[\u00ad\u200b\u2060\ufeff\ufe00-\ufe0f]|(?<![\u0600-\u1fff])[\u200c\u200d]");

  // The parameters of Punycode, RFC 3492 section 5.
  private static final int BASE = 36;
  private static final int LOWEST_THRESHOLD = 1;
  private static final int HIGHEST_THRESHOLD = 26;
  private static final int SKEW = 38;
  private static final int DAMP = 700;
  private static final int FIRST_BIAS = 72;

  private static final int LONGEST_LABEL = 63;

  private Idna() {}

  /** Throws an IllegalArgumentException if the name has no ASCII form. */
  static String toAscii(String name) {
    StringBuilder lower = new StringBuilder();
    // One at a time, since a capital sigma must not become a final one.
    Normalizer.normalize(name, Normalizer.Form.NFKC)
        .codePoints()
        .forEach(c -> lower.append(Character.toString(c).toLowerCase(Locale.ROOT)));
    String mapped =
        Normalizer.normalize(IGNORED.matcher(lower).replaceAll(""), Normalizer.Form.NFC);
    StringJoiner ascii = new StringJoiner(".");
    for (String label : mapped.split("[.\u3002]", -1)) {
      // This also refuses the characters and the lengths that no label may have.
      String transitional = IDN.toASCII(label, IDN.ALLOW_UNASSIGNED);
      String encoded = KEPT.matcher(label).find() ? punycode(label) : transitional;
      if (encoded.length() > LONGEST_LABEL) {
        throw new IllegalArgumentException("a label is too long");
      }
      ascii.add(encoded);
    }
    return ascii.toString();
  }

  /** RFC 3492 section 6.3. */
  private static String punycode(String label) {
    int[] points = label.codePoints().toArray();
    StringBuilder out = new StringBuilder("xn--");
    Arrays.stream(points).filter(c -> c < 0x80).forEach(out::appendCodePoint);
    int basic = out.length() - "xn--".length();
    out.append(basic > 0 ? "-" : "");
    int done = basic;
    int previous = 0x80;
    int delta = 0;
    int bias = FIRST_BIAS;
    for (int next : Arrays.stream(points).filter(c -> c >= 0x80).distinct().sorted().toArray()) {
      delta += (next - previous) * (done + 1);
      for (int point : points) {
        if (point < next) {
          delta++;
        } else if (point == next) {
          appendNumber(delta, bias, out);
          bias = adapt(delta, done + 1, done == basic);
          delta = 0;
          done++;
        }
      }
      delta++;
      previous = next + 1;
    }
    return out.toString();
  }

  private static void appendNumber(int number, int bias, StringBuilder out) {
    int rest = number;
    for (int k = BASE; ; k += BASE) {
      int threshold = Math.max(LOWEST_THRESHOLD, Math.min(HIGHEST_THRESHOLD, k - bias));
      int digit = rest < threshold ? rest : threshold + (rest - threshold) % (BASE - threshold);
      out.append((char) (digit < 26 ? 'a' + digit : '0' + digit - 26));
      if (rest < threshold) {
        return;
      }
      rest = (rest - threshold) / (BASE - threshold);
    }
  }

  private static int adapt(int delta, int count, boolean first) {
    int scaled = delta / (first ? DAMP : 2);
    scaled += scaled / count;
    int k = 0;
    for (; scaled > (BASE - LOWEST_THRESHOLD) * HIGHEST_THRESHOLD / 2; k += BASE) {
      scaled /= BASE - LOWEST_THRESHOLD;
    }
    return k + (BASE - LOWEST_THRESHOLD + 1) * scaled / (scaled + SKEW);
  }
}
