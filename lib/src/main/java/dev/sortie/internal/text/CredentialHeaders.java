package dev.sortie.internal.text;

import java.util.List;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/**
 * Finds the credentials in the usual headers, so that what is shown to a person can leave them out.
 */
public final class CredentialHeaders {
  private static final Set<String> NAMES =
      Set.of(
          "Authorization",
          "Proxy-Authorization",
          "Api-Key",
          "Apikey",
          "Private-Token",
          "X-Access-Token",
          "X-Amz-Security-Token",
          "X-Api-Key",
          "X-Auth-Token",
          "X-Goog-Api-Key");

  /** All that follows a scheme such as Bearer, or the whole value if it has none. */
  private static final Pattern AFTER_SCHEME = Pattern.compile("(?s)^(?:[^ ]*+ )?+(.+)");

  /** A cookie's value, unless that is too short to be a session's, as a language is. */
  private static final Pattern COOKIE = Pattern.compile("(?:^|;)[^=;]*+=([^;]{6,})");

  private static final Pattern SET_COOKIE = Pattern.compile("^[^=;]*+=([^;]{6,})");

  private CredentialHeaders() {}

  private static List<MatchResult> find(String name, String value) {
    String canonical = HeaderBlock.canonical(name);
    Pattern where =
        switch (canonical) {
          case "Cookie" -> COOKIE;
          case "Set-Cookie" -> SET_COOKIE;
          default -> NAMES.contains(canonical) ? AFTER_SCHEME : null;
        };
    return where == null ? List.of() : where.matcher(value).results().toList();
  }

  /** Returns the credentials that a header holds. */
  public static List<String> in(String name, String value) {
    return find(name, value).stream().map(found -> found.group(1)).toList();
  }

  /** Returns a header's value with a star for each character of its credentials. */
  public static String starred(String name, String value) {
    StringBuilder shown = new StringBuilder(value);
    for (MatchResult found : find(name, value)) {
      shown.replace(found.start(1), found.end(1), "*".repeat(found.group(1).length()));
    }
    return shown.toString();
  }
}
