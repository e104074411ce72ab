package dev.sortie.internal.text;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import java.util.ArrayDeque;
import java.util.Base64;
import java.util.Deque;
import java.util.HexFormat;
import java.util.Locale;
import java.util.Map;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * An absolute URL as people write it, taken apart for the wire.
 *
 * @param scheme in lower case
 * @param host in lower-case ASCII, without the brackets of an IPv6 address
 * @param authority host and port as a Host header gives them
 * @param path the path and query, percent-encoded once
 * @param credentials {@code user:password}, decoded; empty if the URL has none
 * @param shown the URL as written, less its credentials
 */
public record Url(
    String scheme,
    String host,
    int port,
    String authority,
    String path,
    String credentials,
    String shown) {
  private static final Map<String, Integer> DEFAULT_PORTS =
      Map.of("http", 80, "https", 443, "ws", 80, "wss", 443, "grpc", 80, "grpcs", 443);
  private static final Pattern PARTS =
      Pattern.compile("([A-Za-z][A-Za-z0-9+.-]*)://([^/?#]*)([^#]*)(#.*)?", Pattern.DOTALL);
  private static final Pattern HOST_PORT =
      Pattern.compile(
          "(?:\\[([0-9A-Fa-f.]*:[0-9A-Fa-f:.]+(?:%25[\\w.-]+)?)\\]|([^:\\[\\]]*))(?::(\\d{0,5}))?");
  private static final Pattern NAME = Pattern.compile("[a-z0-9_.-]{1,253}");
  private static final Pattern SCHEME = Pattern.compile("[A-Za-z][A-Za-z0-9+.-]*:");

  /** The characters that need no percent-encoding in a request line. */
  private static final boolean[] PLAIN = new boolean[128];

  static {
    for (char c = '!'; c <= '~'; c++) {
      PLAIN[c] = "\"<>\\^`{|}%".indexOf(c) < 0;
    }
  }

  /** Parses a URL of any scheme that can be attacked. */
  public static Url parse(String text) {
    return parse(text, DEFAULT_PORTS);
  }

  /** Parses an http or https URL. */
  public static Url parseHttp(String text) {
    return parse(text, Map.of("http", 80, "https", 443));
  }

  /** Parses a URL of one of the given schemes, each with its default port. */
  public static Url parse(String text, Map<String, Integer> defaultPorts) {
    Matcher parts = PARTS.matcher(text);
    if (!parts.matches()) {
      throw bad(text, "has no scheme; start it with http:// or https://");
    } else if (text.chars().anyMatch(Character::isISOControl)) {
      throw bad(text, "has a control character");
    }
    String scheme = parts.group(1).toLowerCase(Locale.ROOT);
    Integer defaultPort = defaultPorts.get(scheme);
    if (defaultPort == null) {
      throw bad(
          text,
          "has an unknown scheme; use "
              + String.join(", ", new TreeSet<>(defaultPorts.keySet()))
                  .replaceFirst(", (\\w+)$", " or $1"));
    }
    int at = parts.group(2).lastIndexOf('@');
    String hostPort = parts.group(2).substring(at + 1);
    Matcher address = HOST_PORT.matcher(hostPort);
    if (hostPort.isEmpty() || !address.matches()) {
      throw bad(
          text,
          "has a bad host or port; write host:port or [IPv6]:port, and percent-encode / ? # in a password");
    }
    String digits = requireNonNullElse(address.group(3), "");
    int port = digits.isEmpty() ? defaultPort : Integer.parseInt(digits);
    if (port < 1 || port > 65535) {
      throw bad(text, "has a port outside 1 to 65535");
    }
    boolean v6 = address.group(1) != null;
    String host = v6 ? address.group(1).replace("%25", "%") : name(address.group(2), text);
    String rest = parts.group(3);
    return new Url(
        scheme,
        host,
        port,
        (v6 ? "[" + host.replaceFirst("%.*", "") + "]" : host)
            + (digits.isEmpty() ? "" : ":" + port),
        encoded(rest.startsWith("/") ? rest : "/" + rest),
        at < 0 ? "" : decoded(parts.group(2).substring(0, at)),
        at < 0
            ? text
            : text.substring(0, parts.start(2)) + text.substring(parts.start(2) + at + 1));
  }

  private static String name(String written, String url) {
    String name = written.isEmpty() ? "localhost" : written.toLowerCase(Locale.ROOT);
    try {
      name = NAME.matcher(name).matches() ? name : Idna.toAscii(decoded(written));
    } catch (IllegalArgumentException e) {
      name = "";
    }
    if (!NAME.matcher(name).matches()) {
      throw bad(url, "has a bad host name");
    }
    return name;
  }

  private static IllegalArgumentException bad(String url, String fault) {
    return new Malformed(url, fault);
  }

  /** Escapes what cannot stand in a request line, and leaves escapes that are already there. */
  private static String encoded(String text) {
    int safe = 0;
    while (safe < text.length() && text.charAt(safe) < PLAIN.length && PLAIN[text.charAt(safe)]) {
      safe++;
    }
    if (safe == text.length()) {
      return text;
    }
    byte[] bytes = RawText.encode(text);
    StringBuilder out = new StringBuilder(bytes.length);
    for (int i = 0; i < bytes.length; i++) {
      byte c = bytes[i];
      if (c < 0 || !(PLAIN[c] || (c == '%' && isEscape(bytes, i)))) {
        out.append('%').append(HexFormat.of().withUpperCase().toHexDigits(c));
      } else {
        out.append((char) c);
      }
    }
    return out.toString();
  }

  /** Undoes percent-encoding, and leaves what is not an escape. */
  public static String decoded(String text) {
    byte[] bytes = text.getBytes(UTF_8);
    Bytes out = new Bytes(bytes.length);
    for (int i = 0; i < bytes.length; ) {
      boolean escape = bytes[i] == '%' && isEscape(bytes, i);
      out.write(
          escape
              ? HexFormat.fromHexDigit(bytes[i + 1]) << 4 | HexFormat.fromHexDigit(bytes[i + 2])
              : bytes[i]);
      i += escape ? 3 : 1;
    }
    return new String(out.toArray(), UTF_8);
  }

  private static boolean isEscape(byte[] bytes, int percent) {
    return percent + 2 < bytes.length
        && HexFormat.isHexDigit(bytes[percent + 1])
        && HexFormat.isHexDigit(bytes[percent + 2]);
  }

  /** Resolves a reference, such as a Location header, as RFC 3986 section 5.2 does. */
  public Url resolve(String reference) {
    String ref = reference.split("#", 2)[0];
    if (SCHEME.matcher(ref).lookingAt() || ref.startsWith("//")) {
      Url whole = parse(ref.startsWith("//") ? scheme + ":" + ref : ref);
      String wholePath = whole.path.split("\\?", 2)[0];
      String clean = withoutDots(wholePath) + whole.path.substring(wholePath.length());
      return clean.equals(whole.path)
          ? whole.withPath(clean, printable(whole.shown))
          : whole.withPath(clean, whole.scheme + "://" + whole.authority + clean);
    }
    String base = path.split("\\?", 2)[0];
    String refPath = ref.split("\\?", 2)[0];
    String query = ref.isEmpty() ? path.substring(base.length()) : ref.substring(refPath.length());
    String merged =
        refPath.isEmpty()
            ? base
            : refPath.startsWith("/")
                ? refPath
                : base.substring(0, base.lastIndexOf('/') + 1) + refPath;
    return parse(printable(scheme + "://" + authority + withoutDots(merged) + query));
  }

  /** Escapes the bytes that are not UTF-8, if the text has any. */
  private static String printable(String text) {
    return UTF_8.newEncoder().canEncode(text) ? text : encoded(text);
  }

  private static String withoutDots(String path) {
    Deque<String> kept = new ArrayDeque<>();
    String[] segments = path.substring(1).split("/", -1);
    for (int i = 0; i < segments.length; i++) {
      boolean dots = segments[i].equals(".") || segments[i].equals("..");
      if (segments[i].equals("..")) {
        kept.pollLast();
      }
      if (!dots || i == segments.length - 1) {
        kept.add(dots ? "" : segments[i]);
      }
    }
    return "/" + String.join("/", kept);
  }

  /**
   * Returns this URL with another path and query, {@code rest}, which starts with a slash. The new
   * URL is shown as {@code text}.
   */
  public Url withPath(String rest, String text) {
    int fragment = rest.indexOf('#');
    return new Url(
        scheme,
        host,
        port,
        authority,
        encoded(fragment < 0 ? rest : rest.substring(0, fragment)),
        credentials,
        text);
  }

  /** Returns this URL with the host and port of a Host header, or as it is if that has none. */
  public Url withAuthority(String header) {
    Matcher address = HOST_PORT.matcher(header.toLowerCase(Locale.ROOT));
    return address.matches()
        ? new Url(
            scheme,
            requireNonNullElse(address.group(1), address.group(2)),
            port,
            header,
            path,
            credentials,
            shown)
        : this;
  }

  /** Whether the scheme calls for TLS. */
  public boolean isSecure() {
    return scheme.equals("https") || scheme.equals("wss") || scheme.equals("grpcs");
  }

  public boolean isWebSocket() {
    return scheme.startsWith("ws");
  }

  /** The value of an Authorization header for the credentials. */
  public String basicAuthorization() {
    String pair = credentials.contains(":") ? credentials : credentials + ":";
    return "Basic " + Base64.getEncoder().encodeToString(pair.getBytes(UTF_8));
  }

  @Override
  public String toString() {
    return shown;
  }

  /** Text that is no URL. */
  public static final class Malformed extends IllegalArgumentException {
    private static final long serialVersionUID = 1;

    /** What is wrong, without the text, which may hold a secret. */
    public final String fault;

    private Malformed(String url, String fault) {
      super("the URL " + Printable.quote(url) + " " + fault);
      this.fault = fault;
    }
  }
}
