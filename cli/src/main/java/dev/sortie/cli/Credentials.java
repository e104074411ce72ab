package dev.sortie.cli;

import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Replaces the credentials in a HAR recording with {@code {{env NAME}}} placeholders, and escapes
 * its other double braces so that they stay text.
 */
final class Credentials {
  private static final Pattern SECRET_NAME =
      Pattern.compile(
          "(?i).*(passw|secret|token|api[-_]?key|access[-_]?key|private[-_]?key|session|[cx]srf|signature|credential|cookie|jwt|authoriz|authent).*|(.*[-_.])?(auth|pass|pwd|sig|sid|key|otp|pin)");
  private static final Pattern SCHEME =
      Pattern.compile("(?i)(Bearer|Basic|Token|Digest|Negotiate) +(.+)");
  private static final Pattern PAIR = Pattern.compile("(?<=^|[?&])([^=&?#]+)=([^&#]+)");
  private static final Pattern MEMBER =
      Pattern.compile("\"((?:[^\"\\\\]++|\\\\.)*+)\"(?:\\s*:\\s*\"((?:[^\"\\\\]++|\\\\.)++)\")?");
  private static final Pattern PART =
      Pattern.compile("(?s)name=\"([^\"]*)\"\\r\\n\\r\\n(.+?)(?=\\r\\n--)");

  /** The environment variable chosen for each credential's name and value. */
  private final Map<List<String>, String> variables = new LinkedHashMap<>();

  static String text(String recorded) {
    return recorded.replace("{{", "{{raw '{{'}}");
  }

  private String placeholder(String name, String value) {
    String base =
        name.toUpperCase(Locale.ROOT)
            .replaceAll("[^A-Z0-9]+", "_")
            .replaceFirst("^(X_|_)", "")
            .replaceFirst("^(?=\\d|$)", "V");
    // A browser's cookies change from request to request, and one set is what a user can supply.
    List<String> key = List.of(base, base.equals("COOKIE") ? "" : value);
    long earlier = variables.keySet().stream().filter(known -> known.get(0).equals(base)).count();
    return "{{env "
        + variables.computeIfAbsent(key, absent -> earlier == 0 ? base : base + "_" + (earlier + 1))
        + "}}";
  }

  String header(String name, String value) {
    Matcher scheme = SCHEME.matcher(value);
    if (scheme.matches()
        && (SECRET_NAME.matcher(name).matches() || scheme.group(1).equals("Bearer"))) {
      return scheme.group(1)
          + " "
          + placeholder(name.equalsIgnoreCase("Authorization") ? "token" : name, scheme.group(2));
    }
    return SECRET_NAME.matcher(name).matches() ? placeholder(name, value) : text(value);
  }

  /** Replaces the credentials in a path and query, or in a URL-encoded form. */
  String query(String text) {
    return replace(PAIR, text);
  }

  String body(String type, String text) {
    return type.contains("x-www-form-urlencoded")
        ? query(text)
        : replace(type.contains("multipart/") ? PART : MEMBER, text);
  }

  /** Returns placeholders for a URL's user and password, with the at sign that follows them. */
  String userInfo(String credentials) {
    return placeholder("user_name", credentials) + ":" + placeholder("password", credentials) + "@";
  }

  /** Replaces each value whose name looks secret. The pattern's groups are a name and its value. */
  private String replace(Pattern pattern, String text) {
    StringBuilder out = new StringBuilder();
    int at = 0;
    for (Matcher found = pattern.matcher(text); found.find(); ) {
      if (found.group(2) != null && SECRET_NAME.matcher(found.group(1)).matches()) {
        out.append(text(text.substring(at, found.start(2))))
            .append(placeholder(found.group(1), found.group(2)));
        at = found.end(2);
      }
    }
    return out.append(text(text.substring(at))).toString();
  }

  Collection<String> names() {
    return variables.values();
  }
}
