package dev.sortie.internal.text;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Parses, checks and writes HTTP/1.1 header lines, and gives header names their canonical form. */
public final class HeaderBlock {
  private static final boolean[] TOKEN = new boolean[128];

  static {
    for (char c = '!'; c <= '~'; c++) {
      TOKEN[c] = "\"(),/:;<=>?@[\\]{}".indexOf(c) < 0;
    }
  }

  private HeaderBlock() {}

  /** Whether text is a token of RFC 9110, as a method or a header name must be. */
  public static boolean isToken(String text) {
    for (int i = 0; i < text.length(); i++) {
      if (!isToken(text.charAt(i))) {
        return false;
      }
    }
    return !text.isEmpty();
  }

  private static boolean isToken(int c) {
    return c >= 0 && c < 128 && TOKEN[c];
  }

  /** Refuses a request header that could not go out as one line. The value is not shown. */
  public static void check(String name, String value) {
    if (!isToken(name)) {
      throw new IllegalArgumentException(Printable.quote(name) + " is not a header name");
    }
    for (int i = 0; i < value.length(); i++) {
      char c = value.charAt(i);
      if ((c < ' ' && c != '\t') || c == 0x7f) {
        throw new IllegalArgumentException("the value of " + name + " has a control character");
      }
    }
  }

  /**
   * Returns a name with a capital after each dash and lower case elsewhere. One that is not a token
   * stays as it is, and so is never taken for a header that has a meaning.
   *
   * @throws IllegalArgumentException if it has a control character
   */
  public static String canonical(String name) {
    byte[] bytes = name.getBytes(ISO_8859_1);
    return canonical(bytes, 0, bytes.length);
  }

  private static String canonical(byte[] bytes, int from, int to) {
    byte[] name = Arrays.copyOfRange(bytes, from, to);
    boolean capital = true;
    boolean token = true;
    for (int i = 0; i < name.length; i++) {
      byte c = name[i];
      if ((c >= 0 && c < ' ' && c != '\t') || c == 0x7f) {
        throw new IllegalArgumentException("bad header name");
      }
      token &= isToken(c);
      if (capital ? c >= 'a' && c <= 'z' : c >= 'A' && c <= 'Z') {
        name[i] = (byte) (c ^ 0x20);
      }
      capital = c == '-';
    }
    return token ? new String(name, ISO_8859_1) : new String(bytes, from, to - from, ISO_8859_1);
  }

  /**
   * Parses lines up to the first empty one. Names become canonical, and a folded line continues the
   * value before it. Each character stands for one byte.
   *
   * @throws IllegalArgumentException if a line is not a header
   */
  public static Map<String, List<String>> parse(byte[] bytes, int from, int to) {
    Map<String, List<String>> headers = new LinkedHashMap<>();
    int at = from;
    while (at < to
        && bytes[at] != '\n'
        && !(bytes[at] == '\r' && at + 1 < to && bytes[at + 1] == '\n')) {
      int colon = Words.indexOfEither(bytes, at, to, ':', '\n');
      if (colon == at || colon == to || bytes[colon] != ':') {
        throw new IllegalArgumentException("bad header line");
      }
      int nameEnd = colon;
      while (nameEnd > at + 1 && isBlank(bytes[nameEnd - 1])) {
        nameEnd--;
      }
      String name = canonical(bytes, at, nameEnd);
      int end = Words.indexOfEither(bytes, colon, to, '\n', '\n');
      String value = trimmed(bytes, colon + 1, end);
      if (end + 1 < to && isBlank(bytes[end + 1])) {
        StringBuilder folded = new StringBuilder(value);
        do {
          int start = end + 1;
          end = Words.indexOfEither(bytes, start, to, '\n', '\n');
          folded.append(' ').append(trimmed(bytes, start, end));
        } while (end + 1 < to && isBlank(bytes[end + 1]));
        value = folded.toString().trim();
      }
      add(headers, name, value);
      at = end + 1;
    }
    return headers;
  }

  /** Adds a value under a name, in a map whose lists all came from this method. */
  public static void add(Map<String, List<String>> headers, String name, String value) {
    List<String> values = headers.putIfAbsent(name, List.of(value));
    if (values != null) {
      if (values.size() == 1) {
        values = new ArrayList<>(values);
        headers.put(name, values);
      }
      values.add(value);
    }
  }

  private static boolean isBlank(byte c) {
    return c == ' ' || c == '\t';
  }

  private static String trimmed(byte[] bytes, int from, int to) {
    int start = from;
    int end = to;
    while (start < end && isBlank(bytes[start])) {
      start++;
    }
    while (end > start && (isBlank(bytes[end - 1]) || bytes[end - 1] == '\r')) {
      end--;
    }
    return new String(bytes, start, end - start, ISO_8859_1);
  }

  /** Appends a line for each value. A line break within a value becomes a space. */
  public static void write(Map<String, List<String>> headers, Bytes out) {
    headers.forEach(
        (name, values) -> {
          for (String value : values) {
            out.text(name)
                .text(": ")
                .text(value.replace('\r', ' ').replace('\n', ' '))
                .text("\r\n");
          }
        });
  }

  /** Returns the first value of a header, whatever the case of its name. */
  public static Optional<String> first(List<Map.Entry<String, String>> headers, String name) {
    return headers.stream()
        .filter(header -> header.getKey().equalsIgnoreCase(name))
        .map(Map.Entry::getValue)
        .findFirst();
  }
}
