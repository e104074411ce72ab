package dev.sortie.internal.target.replay;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.sortie.internal.text.HeaderBlock;
import java.io.IOException;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.format.ResolverStyle;
import java.time.temporal.ChronoField;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads the lines of access logs: nginx, Apache, ALB, CloudFront, Envoy, Caddy and Traefik. For one
 * thread.
 */
final class LogLines {
  private static final long SECOND = 1_000_000_000;
  private static final ObjectMapper MAPPER = new ObjectMapper();
  private static final DateTimeFormatter COMMON_TIME =
      new DateTimeFormatterBuilder()
          .parseCaseInsensitive()
          .appendPattern("dd/MMM/uuuu:HH:mm:ss")
          .appendFraction(ChronoField.NANO_OF_SECOND, 0, 9, true)
          .appendPattern(" xx")
          .toFormatter(Locale.ENGLISH)
          .withResolverStyle(ResolverStyle.STRICT);
  private static final Pattern BALANCER = Pattern.compile("(https?|h2|grpcs|wss?) \\d{4}-");
  private static final Pattern BALANCER_FIELD =
      Pattern.compile("\"((?:[^\"\\\\]++|\\\\.)*+)\"|(\\S++)");
  private static final Pattern ESCAPE = Pattern.compile("\\\\x(\\p{XDigit}{2})|\\\\([\"\\\\])");
  private static final Pattern ORIGIN = Pattern.compile("^\\w+://[^/?]*");

  /** CloudFront's columns, until a {@code #Fields:} line names others. */
  private List<String> columns =
      List.of(
          "date time x-edge-location sc-bytes c-ip cs-method cs(Host) cs-uri-stem sc-status cs(Referer) cs(User-Agent) cs-uri-query"
              .split(" "));

  /** Parsing a time costs more than all the rest of a line, and neighbouring lines share a few. */
  private final Map<String, Long> recentTimes = new HashMap<>();

  private final CaddyDurations caddyDurations = new CaddyDurations();

  /** Whether a line is a comment or empty, and so no request and no fault. */
  boolean skips(String line) {
    if (line.startsWith("#Fields:")) {
      columns = List.of(line.substring("#Fields:".length()).strip().split("\\s+"));
    }
    return line.isBlank() || line.startsWith("#");
  }

  /** Returns null if the line, of one character a byte, is in none of the formats. */
  @Nullable LoggedRequest parse(String line) {
    try {
      return line.startsWith("{")
          ? json(MAPPER.readTree(line.getBytes(ISO_8859_1)))
          : line.indexOf('\t') > 0 && !line.contains("] \"")
              ? cloudFront(line.split("\t", -1))
              : (Character.isLetter(line.charAt(0)) && BALANCER.matcher(line).lookingAt())
                  ? balancer(line)
                  : bracketed(line);
    } catch (IOException | DateTimeException | ArithmeticException | IllegalArgumentException e) {
      return null;
    }
  }

  /**
   * The common and combined formats and Envoy's: a time in brackets, and then the request in
   * quotes.
   */
  private @Nullable LoggedRequest bracketed(String line) {
    int close = line.indexOf("] \"");
    int open = line.lastIndexOf('[', close);
    int end = close + 3;
    while (end < line.length() && !closesRequest(line, end)) {
      end += line.charAt(end) == '\\' ? 2 : 1;
    }
    return open < 0 || end >= line.length()
        ? null
        : fromRequestLine(line.substring(open + 1, close), line.substring(close + 3, end));
  }

  /** Traefik does not escape a quote within the target. */
  private static boolean closesRequest(String line, int at) {
    return line.charAt(at) == '"'
        && (at + 1 == line.length() || line.charAt(at + 1) <= ' ')
        && !line.startsWith(" HTTP/", at + 1);
  }

  private @Nullable LoggedRequest balancer(String line) {
    List<String> fields =
        BALANCER_FIELD
            .matcher(line)
            .results()
            .limit(22)
            .map(field -> requireNonNullElse(field.group(1), field.group()))
            .toList();
    // The second field is when the response left, and the twenty-second when the request came.
    return fields.size() < 13
        ? null
        : fromRequestLine(fields.get(fields.size() == 22 ? 21 : 1), fields.get(12));
  }

  private @Nullable LoggedRequest fromRequestLine(String time, String request) {
    int space = request.indexOf(' ');
    int version = request.lastIndexOf(" HTTP/");
    if (space < 0 || version == space) {
      return null;
    }
    String target = request.substring(space + 1, version < 0 ? request.length() : version);
    // Servers write bytes that would break the line as escapes.
    String raw =
        target.indexOf('\\') < 0
            ? target
            : ESCAPE
                .matcher(target)
                .replaceAll(
                    escape ->
                        Matcher.quoteReplacement(
                            escape.group(2) != null
                                ? escape.group(2)
                                : Character.toString(Integer.parseInt(escape.group(1), 16))));
    return request(nanos(time), time.indexOf('.') < 0, request.substring(0, space), raw);
  }

  private @Nullable LoggedRequest cloudFront(String[] cells) {
    UnaryOperator<String> cell =
        name ->
            columns.contains(name) && columns.indexOf(name) < cells.length
                ? cells[columns.indexOf(name)]
                : "";
    String query = cell.apply("cs-uri-query");
    return request(
        nanos(cell.apply("date") + "T" + cell.apply("time") + "Z"),
        true,
        cell.apply("cs-method"),
        cell.apply("cs-uri-stem") + (query.isEmpty() || query.equals("-") ? "" : "?" + query));
  }

  private @Nullable LoggedRequest json(JsonNode line) {
    if (line.has("StartUTC")) {
      return request(
          nanos(line.path("StartUTC").asText()),
          false,
          line.path("RequestMethod").asText(),
          bytesOf(line.path("RequestPath").asText()));
    }
    JsonNode end = line.path("ts");
    // Caddy writes when a request ended.
    return !line.has("request")
        ? null
        : request(
            Math.subtractExact(
                end.isNumber() ? epochNanos(end.asDouble()) : nanos(end.asText()),
                caddyDurations.nanos(line.path("duration"))),
            end.isTextual() && !end.asText().contains("."),
            line.path("request").path("method").asText(),
            bytesOf(line.path("request").path("uri").asText()));
  }

  /** Caddy writes seconds, milliseconds or nanoseconds, which their size tells apart. */
  private static long epochNanos(double time) {
    return Math.multiplyExact(
        Math.round(time < 1e11 ? time * 1e6 : time < 1e14 ? time * 1e3 : time / 1e3), 1000);
  }

  static String bytesOf(String text) {
    return new String(text.getBytes(UTF_8), ISO_8859_1);
  }

  private long nanos(String time) {
    if (recentTimes.size() > 1000) {
      recentTimes.clear();
    }
    return recentTimes.computeIfAbsent(time, LogLines::parsedNanos);
  }

  private static long parsedNanos(String time) {
    boolean lacksColon = time.length() > 5 && "+-".indexOf(time.charAt(time.length() - 5)) >= 0;
    Instant instant =
        (time.indexOf('/') > 0
                ? OffsetDateTime.parse(time, COMMON_TIME)
                : OffsetDateTime.parse(
                    lacksColon ? new StringBuilder(time).insert(time.length() - 2, ':') : time))
            .toInstant();
    return Math.addExact(Math.multiplyExact(instant.getEpochSecond(), SECOND), instant.getNano());
  }

  /** Drops any host from the target, and encodes only the bytes that a request line cannot hold. */
  static @Nullable LoggedRequest request(
      long nanos, boolean isCoarse, String method, String target) {
    String path =
        target.startsWith("/")
            ? target
            : ORIGIN.matcher(target).replaceFirst("/").replaceFirst("^//", "/");
    if (!path.startsWith("/")
        || path.length() > 16 << 10
        || nanos <= 0
        || method.isEmpty()
        || method.length() > 20
        || !HeaderBlock.isToken(method)) {
      return null;
    }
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
    return new LoggedRequest(nanos, isCoarse, method, printable.toString());
  }
}
