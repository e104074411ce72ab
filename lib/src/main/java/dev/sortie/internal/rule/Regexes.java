package dev.sortie.internal.rule;

import com.google.re2j.Pattern;
import com.google.re2j.PatternSyntaxException;
import dev.sortie.internal.text.Printable;

/**
 * Users' regular expressions, in RE2's syntax, which match in linear time whatever a server sends.
 */
public final class Regexes {
  private Regexes() {}

  /** Compiles one, or throws an IllegalArgumentException that gives the cause. */
  public static Pattern compile(String regex) {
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
