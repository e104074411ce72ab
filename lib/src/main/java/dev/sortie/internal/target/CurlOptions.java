package dev.sortie.internal.target;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sortie.internal.protocol.CookieJar;
import dev.sortie.internal.protocol.Origin;
import dev.sortie.internal.text.Bytes;
import dev.sortie.internal.text.HeaderBlock;
import dev.sortie.internal.text.RawText;
import dev.sortie.internal.text.Url;
import java.net.URLEncoder;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HexFormat;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The options of curl that make a request's method, body and credentials, with curl's meanings and
 * defaults. They are taken in the order in which they were given, and spelt with one dash.
 */
public final class CurlOptions {
  private static final List<String> DATA =
      List.of("-d", "-data-raw", "-data-binary", "-data-urlencode", "-json");

  private final Function<String, byte[]> files;
  private final Bytes data = new Bytes(0);
  private final List<FormPart> parts = new ArrayList<>();
  private final List<String> cookies = new ArrayList<>();
  private final CookieJar cookieFiles = new CookieJar();
  private final String boundary =
      "sortie" + HexFormat.of().toHexDigits(new SplittableRandom().nextLong());
  private boolean hasData;
  private boolean isJson;
  private boolean hasCookieFile;
  private String method = "";
  private String credentials = "";
  private @Nullable String userAgent;

  /** Takes what reads a file, in which {@code -} names the standard input. */
  public CurlOptions(Function<String, byte[]> files) {
    this.files = files;
  }

  /**
   * Reads a list of flags, each followed by its value.
   *
   * @param fillCredentials is applied to the value of {@code -u}
   */
  public static CurlOptions of(
      List<String> words, UnaryOperator<String> fillCredentials, Function<String, byte[]> files) {
    CurlOptions curl = new CurlOptions(files);
    for (Iterator<String> rest = words.iterator(); rest.hasNext(); ) {
      String flag = rest.next().replaceFirst("^--", "-");
      try {
        if (!rest.hasNext()
            || !curl.take(
                flag, flag.equals("-u") ? fillCredentials.apply(rest.next()) : rest.next())) {
          throw new IllegalArgumentException(
              "expected one of curl's flags for a request, and its value");
        }
      } catch (IllegalArgumentException e) {
        throw new IllegalArgumentException(flag + ": " + e.getMessage(), e);
      }
    }
    return curl;
  }

  /**
   * Takes one option, and says whether it is one of these.
   *
   * @throws IllegalArgumentException if its value is wrong; the message does not show that
   */
  public boolean take(String flag, String value) {
    switch (flag) {
      case "-X" -> method = RawTarget.of(value, "", 0).method();
      case "-A" -> userAgent = value;
      case "-u" -> credentials = checkedCredentials(value);
      case "-b" -> cookie(value);
      case "-F" -> parts.add(FormPart.parse(value, files));
      case "-form-string" -> parts.add(FormPart.literal(value));
      default -> {
        if (!DATA.contains(flag)) {
          return false;
        }
        data(flag, value);
      }
    }
    if (hasData && !parts.isEmpty()) {
      throw new IllegalArgumentException("a body is either a form of -F, or data of -d or --json");
    }
    return true;
  }

  private static String checkedCredentials(String value) {
    if (!value.contains(":")) {
      throw new IllegalArgumentException("expected user:password; nothing asks for the password");
    }
    return value;
  }

  private void data(String flag, String value) {
    byte[] bytes = RawText.encode(value);
    if (flag.equals("-data-urlencode")) {
      bytes = urlEncoded(value).getBytes(UTF_8);
    } else if (value.startsWith("@") && !flag.equals("-data-raw")) {
      bytes = files.apply(value.substring(1));
      if (flag.equals("-d")) {
        bytes = new String(bytes, ISO_8859_1).replaceAll("[\r\n]", "").getBytes(ISO_8859_1);
      }
    }
    data.text(data.size() > 0 && !flag.equals("-json") ? "&" : "").write(bytes);
    hasData = true;
    isJson |= flag.equals("-json");
  }

  /** Encodes {@code content}, {@code name=content} or {@code name@file}, as curl does. */
  public String urlEncoded(String value) {
    int mark = value.contains("=") ? value.indexOf('=') : value.indexOf('@');
    String rest = value.substring(mark + 1);
    byte[] content =
        mark >= 0 && value.charAt(mark) == '@' ? files.apply(rest) : RawText.encode(rest);
    return (mark > 0 ? value.substring(0, mark) + "=" : "")
        + URLEncoder.encode(new String(content, ISO_8859_1), ISO_8859_1)
            .replace("*", "%2A")
            .replace("%7E", "~");
  }

  /** A value without an equals sign names a file in Netscape's format, as curl's -c writes it. */
  private void cookie(String value) {
    if (value.contains("=") && !value.startsWith("@")) {
      cookies.add(value);
      return;
    }
    hasCookieFile = true;
    for (String line :
        new String(files.apply(value.replaceFirst("^@", "")), UTF_8).lines().toList()) {
      String[] cells = line.replaceFirst("^#HttpOnly_", "").split("\t", 7);
      if (cells[0].startsWith("#") || line.isBlank()) {
        continue;
      } else if (cells.length < 7 || !cells[4].matches("\\d{1,15}")) {
        throw new IllegalArgumentException(
            "expected name=value, or a file of cookies as curl's -c writes it");
      }
      String host = cells[0].replaceFirst("^\\.", "");
      long expires = Long.parseLong(cells[4]) * 1000;
      if (expires == 0 || expires > System.currentTimeMillis()) {
        String attributes =
            "; Path="
                + cells[2]
                + (cells[1].equals("TRUE") ? "; Domain=" + host : "")
                + (cells[3].equals("TRUE") ? "; Secure" : "");
        cookieFiles.store(
            Url.parse("http://" + Origin.address(host, 80)),
            List.of(cells[5] + "=" + cells[6] + attributes),
            0);
      }
    }
  }

  /** The method of {@code -X}; empty if there is none. */
  public String method() {
    return method;
  }

  /** The {@code user:password} of {@code -u}; empty if there is none. */
  public String credentials() {
    return credentials;
  }

  /** Whether there is a body, though it be an empty one. */
  public boolean hasBody() {
    return hasData || !parts.isEmpty();
  }

  /** The parts of a multipart form. */
  public List<FormPart> parts() {
    return parts;
  }

  /** Returns the body. */
  public byte[] body() {
    if (parts.isEmpty()) {
      return data.toArray();
    }
    Bytes body = new Bytes(256);
    for (FormPart part : parts) {
      body.text("--" + boundary + "\r\n" + part.head(FormPart.FORM_DATA)).write(part.content());
      body.text("\r\n");
    }
    return body.text("--" + boundary + "--\r\n").toArray();
  }

  /**
   * Returns a request's own headers, followed by those of the options that they do not override.
   *
   * @param url where it goes, which only a file of cookies needs; empty if that is not known
   * @param sendsBody whether its body is that of the options
   */
  public List<Map.Entry<String, String>> headers(
      List<Map.Entry<String, String>> own, String url, boolean sendsBody) {
    Map<String, String> added = new LinkedHashMap<>();
    if (!credentials.isEmpty()) {
      added.put(
          "Authorization",
          "Basic " + Base64.getEncoder().encodeToString(credentials.getBytes(UTF_8)));
    }
    if (userAgent != null) {
      added.put("User-Agent", userAgent);
    }
    String cookie =
        Stream.concat(Stream.of(cookiesFor(url)), cookies.stream())
            .filter(each -> !each.isEmpty())
            .collect(Collectors.joining("; "));
    if (!cookie.isEmpty()) {
      added.put("Cookie", cookie);
    }
    boolean multipart = sendsBody && !parts.isEmpty();
    if (sendsBody) {
      added.put(
          "Content-Type",
          multipart
              ? "multipart/form-data"
              : isJson ? "application/json" : "application/x-www-form-urlencoded");
    }
    if (sendsBody && isJson) {
      added.put("Accept", "application/json");
    }
    own.forEach(header -> added.keySet().removeIf(header.getKey()::equalsIgnoreCase));
    added.forEach(HeaderBlock::check);
    return Stream.concat(own.stream(), added.entrySet().stream())
        .map(
            header ->
                multipart && header.getKey().equalsIgnoreCase("Content-Type")
                    ? Map.entry(
                        header.getKey(),
                        header.getValue().split(";", 2)[0] + "; boundary=" + boundary)
                    : header)
        .toList();
  }

  private String cookiesFor(String url) {
    if (hasCookieFile && (url.isEmpty() || url.startsWith("{{"))) {
      throw new IllegalArgumentException(
          "-b with a file needs plain URLs; give the cookies as name=value");
    }
    return hasCookieFile ? cookieFiles.header(Url.parse(url), 0) : "";
  }
}
