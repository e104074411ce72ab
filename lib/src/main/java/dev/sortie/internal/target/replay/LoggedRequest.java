package dev.sortie.internal.target.replay;

import dev.sortie.internal.text.HeaderBlock;
import java.util.HexFormat;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * One request of a log.
 *
 * @param nanos when it began, since 1970
 * @param isCoarse whether the log gives only the second
 * @param path with its query, in printable ASCII
 * @param host its Host header; empty if the log does not have it
 */
public record LoggedRequest(long nanos, boolean isCoarse, String method, String path, String host) {
  private static final Pattern ORIGIN = Pattern.compile("(\\w+)://(?:[^/?]*@)?([^/?]*)/?");
  private static final Pattern HOST = Pattern.compile("(?![-_]$)[\\w.:\\[\\]-]{1,255}");

  /**
   * Returns a logged request, or null if it cannot be sent. It takes any host out of the target,
   * and encodes only the bytes that a request line cannot hold.
   *
   * @param target with one character for each byte
   */
  static @Nullable LoggedRequest of(LogTime start, String method, String target, String host) {
    String path = target;
    String named = host;
    Matcher origin = target.startsWith("/") ? null : ORIGIN.matcher(target);
    if (origin != null && origin.lookingAt()) {
      path = "/" + target.substring(origin.end());
      // Load balancers log the usual port, which a client does not send.
      String usualPort = origin.group(1).endsWith("s") ? ":443$" : ":80$";
      named = host.isEmpty() ? origin.group(2).replaceFirst(usualPort, "") : host;
    }
    if (!path.startsWith("/")
        || path.length() > 16 << 10
        || start.nanos() <= 0
        || method.isEmpty()
        || method.length() > 20
        || !HeaderBlock.isToken(method)) {
      return null;
    }
    return new LoggedRequest(
        start.nanos(),
        start.isCoarse(),
        method,
        printable(path),
        named.isEmpty() || !HOST.matcher(named).matches() ? "" : named);
  }

  /** As {@link #of}, from a line such as {@code GET /a HTTP/1.1}. */
  static @Nullable LoggedRequest ofLine(LogTime start, String line, String host) {
    int space = line.indexOf(' ');
    int version = line.lastIndexOf(" HTTP/");
    return space < 0 || version == space
        ? null
        : of(
            start,
            line.substring(0, space),
            line.substring(space + 1, version < 0 ? line.length() : version),
            host);
  }

  private static String printable(String path) {
    int plain = 0;
    while (plain < path.length() && path.charAt(plain) > ' ' && path.charAt(plain) < 0x7f) {
      plain++;
    }
    StringBuilder printable = new StringBuilder(path.substring(0, plain));
    for (int i = plain; i < path.length(); i++) {
      char c = path.charAt(i);
      if (c > ' ' && c < 0x7f) {
        printable.append(c);
      } else {
        printable.append('%').append(HexFormat.of().withUpperCase().toHexDigits((byte) c));
      }
    }
    return printable.toString();
  }
}
