package dev.sortie.attack.template;

import java.util.Locale;
import java.util.regex.Pattern;

/** What a template's text is, which decides how each value in it is escaped. */
public enum Syntax {
  URL,
  TEXT,
  BINARY,
  JSON,
  XML,
  /** A form body that is already encoded. */
  FORM,
  /** One name or value of a form, whose own text is encoded too. */
  FORM_FIELD;

  /** Tells a body's syntax from its Content-Type or, if that is empty, from how it starts. */
  public static Syntax ofBody(String type, String body) {
    String lower = type.toLowerCase(Locale.ROOT);
    if (lower.contains("json")
        || (lower.isEmpty() && Pattern.compile("\\s*(\\[|\\{\\s*\")").matcher(body).lookingAt())) {
      return JSON;
    }
    return lower.contains("x-www-form-urlencoded") ? FORM : lower.contains("xml") ? XML : BINARY;
  }

  /**
   * Returns the escape of a placeholder.
   *
   * @param before the text before it, with a letter for each placeholder
   * @param after the text after it
   */
  Escape escape(CharSequence before, boolean inQuotes, CharSequence after) {
    return switch (this) {
      case URL ->
          before.length() == 0
              ? Escape.NONE
              : Pattern.matches("[^/?#]*://[^/?#]*|x:", before)
                      && !Pattern.matches("[^/?#]*@.*", after)
                  ? Escape.HOST
                  : Escape.PERCENT;
      case TEXT -> Escape.TEXT;
      case BINARY -> Escape.NONE;
      case JSON -> inQuotes ? Escape.JSON_STRING : Escape.JSON_VALUE;
      case XML -> Escape.XML;
      case FORM, FORM_FIELD -> Escape.PERCENT;
    };
  }
}
