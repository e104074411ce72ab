package dev.sortie.internal.scenario.template;

import java.net.URL;
import java.util.Locale;
import java.util.regex.Pattern;

/** What a template's text is, which decides how each value in it is escaped. */
public enum Syntax {
  URL,
  TEXT,
  BINARY,
  JSON,
  /** The content of one JSON string, whose own text is escaped too. */
  JSON_STRING,
  XML,
  /** A form body that is already encoded. */
  FORM,
  /** One name or value of a form, whose own text is encoded too. */
  FORM_FIELD,
  /** The name or the file name of a multipart body's part, whose own text is escaped too. */
  PART_NAME,
  JSON_PATH,
  REGEX;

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
      case JSON_STRING -> Escape.JSON_STRING;
      case FORM, FORM_FIELD -> Escape.PERCENT;
      case PART_NAME -> Escape.PART_NAME;
      case JSON_PATH ->
          isInQuotes(before)
              ? Escape.PATH_STRING
              : before.toString().endsWith(".") ? Escape.PATH_MEMBER : Escape.PATH_VALUE;
      case REGEX -> Escape.REGEX;
    };
  }

  /** Returns the escape of the text between the placeholders. */
  Escape escapeOfText() {
    return switch (this) {
      case FORM_FIELD -> Escape.PERCENT;
      case JSON_STRING -> Escape.JSON_STRING;
      case PART_NAME -> Escape.PART_NAME;
      default -> Escape.NONE;
    };
  }

  /** Whether the end of some text is within single or double quotes. */
  static boolean isInQuotes(CharSequence text) {
    char quote = 0;
    for (int i = 0; i < text.length(); i += text.charAt(i) == '\\' ? 2 : 1) {
      char c = text.charAt(i);
      quote = quote == 0 && (c == '"' || c == '\'') ? c : c == quote ? 0 : quote;
    }
    return quote != 0;
  }
}
