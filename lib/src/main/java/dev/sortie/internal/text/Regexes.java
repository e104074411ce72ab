package dev.sortie.internal.text;

import com.google.re2j.Pattern;
import com.google.re2j.PatternSyntaxException;
import java.util.ArrayDeque;
import java.util.Deque;

/**
 * Users' regular expressions, in RE2's syntax, which match in linear time whatever a server sends.
 */
public final class Regexes {
  /** How many steps counted repeats may add to a compiled expression, which holds each copy. */
  private static final int MOST_ADDED_STEPS = 100_000;

  private static final int DEEPEST = 1000;

  /** An escape, a class, a counted repeat, or any other character. */
  private static final java.util.regex.Pattern TOKEN =
      java.util.regex.Pattern.compile(
          "(?s)\\\\Q.*?(?:\\\\E|$)|\\\\[pPx]\\{[^}]*}|\\\\.|\\[\\^?]?(?:\\[:\\w+:]|\\\\.|[^]])*+]|\\{(\\d{1,4})(?:,(\\d{0,4}))?}|.");

  private Regexes() {}

  /** Throws an IllegalArgumentException if compiling one would take too much memory. */
  public static void checkSize(String regex) {
    Deque<Long> outer = new ArrayDeque<>();
    long size = 0;
    long last = 0;
    for (java.util.regex.Matcher token = TOKEN.matcher(regex); token.find(); ) {
      if (token.group().equals("(")) {
        outer.push(size);
        size = 0;
      } else if (token.group().equals(")") && !outer.isEmpty()) {
        last = size;
        size += outer.pop();
      } else if (token.group(1) != null) {
        String most =
            token.group(2) == null || token.group(2).isEmpty() ? token.group(1) : token.group(2);
        size += last * Math.max(0, Long.parseLong(most) - 1);
        last *= Long.parseLong(most);
      } else {
        last = token.group().startsWith("\\Q") ? token.group().length() : 1;
        size += last;
      }
      if (size > MOST_ADDED_STEPS + regex.length() || outer.size() > DEEPEST) {
        throw new IllegalArgumentException(
            "the regular expression "
                + Printable.quote(regex)
                + " is too large: its repeats may come to "
                + MOST_ADDED_STEPS
                + " characters, and its groups be "
                + DEEPEST
                + " deep");
      }
    }
  }

  /** Compiles one, or throws an IllegalArgumentException that gives the cause. */
  public static Pattern compile(String regex) {
    checkSize(regex);
    try {
      return Pattern.compile(regex);
    } catch (PatternSyntaxException e) {
      throw new IllegalArgumentException(
          "not a regular expression in RE2's syntax: "
              + e.getDescription()
              + " in "
              + Printable.quote(e.getPattern()),
          e);
    }
  }
}
