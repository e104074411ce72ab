package dev.sortie.internal.protocol;

import dev.sortie.internal.text.Url;
import io.netty.handler.codec.http.cookie.ClientCookieDecoder;
import io.netty.handler.codec.http.cookie.Cookie;
import io.netty.util.NetUtil;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * One virtual user's cookies, stored and sent as RFC 6265 section 5 says. Iterations that share a
 * log-in share a jar, across threads.
 */
public final class CookieJar {
  // Section 6.1 asks for at least 50 cookies per domain, of 4,096 bytes each.
  private static final int MOST_COOKIES = 180;
  private static final int LONGEST_LINE = 8192;

  private record StoredCookie(
      String name,
      String value,
      String domain,
      boolean hostOnly,
      String path,
      boolean secure,
      long expiresMillis) {
    boolean replaces(StoredCookie other) {
      return name.equals(other.name) && domain.equals(other.domain) && path.equals(other.path);
    }
  }

  /** In the order of their creation. */
  private final List<StoredCookie> cookies = new ArrayList<>();

  /** Returns an empty jar. */
  public CookieJar() {}

  /** Returns a jar that starts with the same cookies. */
  public synchronized CookieJar copy() {
    CookieJar copy = new CookieJar();
    copy.cookies.addAll(cookies);
    return copy;
  }

  /** Keeps the cookies of the Set-Cookie lines that came from a URL. */
  public synchronized void store(Url from, List<String> lines, long nowMillis) {
    for (String line : lines) {
      StoredCookie cookie = parse(from, line, nowMillis);
      if (cookie != null) {
        int at = 0;
        while (at < cookies.size() && !cookie.replaces(cookies.get(at))) {
          at++;
        }
        if (at < cookies.size()) {
          cookies.set(at, cookie);
        } else {
          cookies.add(cookie);
        }
      }
    }
    cookies.removeIf(cookie -> cookie.expiresMillis <= nowMillis);
    cookies.subList(0, Math.max(0, cookies.size() - MOST_COOKIES)).clear();
  }

  private static @Nullable StoredCookie parse(Url from, String line, long nowMillis) {
    // The pair is split here, since Netty would end a value at a comma and drop its quotes.
    int end = line.indexOf(';') < 0 ? line.length() : line.indexOf(';');
    int equals = line.indexOf('=');
    if (equals < 0
        || equals > end
        || line.substring(0, equals).isBlank()
        || line.length() > LONGEST_LINE
        || line.chars().anyMatch(c -> c < ' ' && c != '\t')) {
      return null;
    }
    Cookie attributes =
        ClientCookieDecoder.LAX.decode(
            "n=v" + line.substring(end).replaceAll("\\s*([;=])\\s*", "$1").replace(',', ' '));
    if (attributes == null) {
      return null;
    }
    String domain =
        Objects.toString(attributes.domain(), "").toLowerCase(Locale.ROOT).replaceFirst("^\\.", "");
    // There is no list of public suffixes here: only a domain without a dot counts as one.
    if (!domain.isEmpty()
        && !domain.equals(from.host())
        && !(domain.contains(".") && isWithin(from.host(), domain))) {
      return null;
    }
    String path = Objects.toString(attributes.path(), "");
    String requested = pathOf(from);
    long seconds = attributes.maxAge();
    return new StoredCookie(
        line.substring(0, equals).strip(),
        line.substring(equals + 1, end).strip(),
        domain.isEmpty() ? from.host() : domain,
        domain.isEmpty(),
        path.startsWith("/")
            ? path
            : requested.substring(0, Math.max(1, requested.lastIndexOf('/'))),
        attributes.isSecure(),
        seconds == Cookie.UNDEFINED_MAX_AGE
            ? Long.MAX_VALUE
            : nowMillis + 1000 * Math.max(0, Math.min(seconds, Integer.MAX_VALUE)));
  }

  /** Browsers and curl send Secure cookies to this machine without TLS too. */
  private static boolean isTrustworthy(Url url) {
    String host = url.host();
    return url.isSecure()
        || host.equals("localhost")
        || host.endsWith(".localhost")
        || host.equals("::1")
        || (host.startsWith("127.") && NetUtil.isValidIpV4Address(host));
  }

  private static String pathOf(Url url) {
    int query = url.path().indexOf('?');
    return query < 0 ? url.path() : url.path().substring(0, query);
  }

  private static boolean isWithin(String host, String domain) {
    return host.endsWith("." + domain)
        && !host.contains(":")
        && !Character.isDigit(host.charAt(host.length() - 1));
  }

  /** Returns the value of the Cookie header for a URL, which is empty if none is to be sent. */
  public synchronized String header(Url to, long nowMillis) {
    if (cookies.isEmpty()) {
      return "";
    }
    String path = pathOf(to);
    return cookies.stream()
        .filter(cookie -> cookie.expiresMillis > nowMillis && (!cookie.secure || isTrustworthy(to)))
        .filter(
            cookie ->
                to.host().equals(cookie.domain)
                    || (!cookie.hostOnly && isWithin(to.host(), cookie.domain)))
        .filter(
            cookie ->
                path.startsWith(cookie.path)
                    && (path.length() == cookie.path.length()
                        || cookie.path.endsWith("/")
                        || path.charAt(cookie.path.length()) == '/'))
        .sorted(Comparator.comparingInt(cookie -> -cookie.path.length()))
        .map(cookie -> cookie.name + "=" + cookie.value)
        .collect(Collectors.joining("; "));
  }
}
