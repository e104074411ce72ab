package dev.sortie.internal.check.jsonpath;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sortie.internal.text.Printable;
import java.util.HexFormat;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A place in a path's text, and the reading of its smallest parts. */
final class Cursor {
  private static final Pattern INTEGER = Pattern.compile("0|-?[1-9]\\d{0,15}");
  private static final Pattern HEX = Pattern.compile("\\p{XDigit}{4}");

  /** Integers must be exact as doubles. */
  private static final long LARGEST = (1L << 53) - 1;

  private final String text;
  int at;

  Cursor(String text, int at) {
    this.text = text;
    this.at = at;
  }

  boolean isAtEnd() {
    return at == text.length();
  }

  /** Whether the next character is one of these. */
  boolean isAt(String characters) {
    return !isAtEnd() && characters.indexOf(text.charAt(at)) >= 0;
  }

  Cursor skipSpace() {
    while (isAt(" \t\n\r")) {
      at++;
    }
    return this;
  }

  /** Moves over some text if it comes next, and says whether it did. */
  boolean take(String expected) {
    boolean found = text.startsWith(expected, at);
    at += found ? expected.length() : 0;
    return found;
  }

  /** Moves over a match if one comes next, and returns it. */
  @Nullable String take(Pattern pattern) {
    Matcher match = pattern.matcher(text).region(at, text.length());
    if (!match.lookingAt()) {
      return null;
    }
    at = match.end();
    return match.group();
  }

  void expect(String expected) {
    if (!take(expected)) {
      throw expected("'" + expected + "'");
    }
  }

  /** Returns null if no integer comes next. */
  @Nullable Long integer() {
    String digits = take(INTEGER);
    if (digits != null && Math.abs(Long.parseLong(digits)) > LARGEST) {
      throw expected("a smaller index");
    }
    return digits == null ? null : Long.valueOf(digits);
  }

  /** Reads a string in either kind of quotes. */
  String string() {
    String quote = text.substring(at, ++at);
    StringBuilder value = new StringBuilder();
    while (!take(quote)) {
      if (isAtEnd() || text.charAt(at) < ' ') {
        throw expected("the closing " + quote);
      }
      value.append(take("\\") ? escaped(quote) : text.charAt(at++));
    }
    if (!UTF_8.newEncoder().canEncode(value)) {
      throw expected("whole surrogate pairs");
    }
    return value.toString();
  }

  private char escaped(String quote) {
    if (isAt("bfnrt")) {
      return "\b\f\n\r\t".charAt("bfnrt".indexOf(text.charAt(at++)));
    } else if (isAt(quote + "/\\")) {
      return text.charAt(at++);
    }
    String hex = take("u") ? take(HEX) : null;
    if (hex == null) {
      throw expected("an escape such as \\n or \\u00e9");
    }
    return (char) HexFormat.fromHexDigits(hex);
  }

  Query.SyntaxException expected(String what) {
    return new Query.SyntaxException(
        (isAtEnd() ? "at its end" : "at " + Printable.quote(text.substring(at)))
            + ", expected "
            + what);
  }
}
