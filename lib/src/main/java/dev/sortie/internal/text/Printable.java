package dev.sortie.internal.text;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.util.HexFormat;
import java.util.regex.Pattern;

/** Makes text from a server or a file safe to show. */
public final class Printable {
  private static final int EXCERPT_CHARS = 80;
  private static final Pattern PASSWORD = Pattern.compile("(?<=//|^|\\s)([^/:\\s]*):(?!//)\\S*@");

  private Printable() {}

  /**
   * Replaces control characters, which a terminal would obey, and direction controls, which reorder
   * the text around them, with escapes.
   */
  public static String of(String text) {
    int plain = 0;
    while (plain < text.length() && text.charAt(plain) >= ' ' && text.charAt(plain) <= '~') {
      plain++;
    }
    if (plain == text.length()) {
      return text;
    }
    StringBuilder out = new StringBuilder(text.length());
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      switch (c) {
        case '\n' -> out.append("\\n");
        case '\r' -> out.append("\\r");
        case '\t' -> out.append("\\t");
        default -> {
          if (Character.isISOControl(c)) {
            out.append("\\x").append(HexFormat.of().toHexDigits((byte) c));
          } else if ((c >= 0x202a && c <= 0x202e) || (c >= 0x2066 && c <= 0x2069)) {
            out.append("\\u").append(HexFormat.of().toHexDigits(c));
          } else {
            out.append(c);
          }
        }
      }
    }
    return out.toString();
  }

  /** Quotes the start of a value for a message, hiding what may be the password of a URL. */
  public static String quote(String text) {
    String shown =
        PASSWORD.matcher(text.substring(0, Math.min(text.length(), 4096))).replaceAll("$1:***@");
    return "'"
        + of(shown.length() > EXCERPT_CHARS ? shown.substring(0, EXCERPT_CHARS) + "..." : shown)
        + "'";
  }

  /** Says in plain words why a file operation failed, without the file's name. */
  public static String cause(IOException failure) {
    if (failure instanceof NoSuchFileException) {
      return "no such file or directory";
    } else if (failure instanceof AccessDeniedException) {
      return "permission denied";
    }
    String text =
        failure instanceof FileSystemException named ? named.getReason() : failure.getMessage();
    if (text == null || text.isEmpty()) {
      return "input/output error";
    }
    // The stream classes report "name (Cause)".
    if (failure instanceof FileNotFoundException && text.endsWith(")")) {
      text = text.substring(text.lastIndexOf('(') + 1, text.length() - 1);
    }
    return Character.toLowerCase(text.charAt(0)) + text.substring(1);
  }
}
