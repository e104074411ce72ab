package dev.sortie.internal.protocol.http1;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.sortie.internal.protocol.BadResponse;
import dev.sortie.internal.protocol.Head;
import dev.sortie.internal.text.HeaderFields;
import dev.sortie.internal.text.Words;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The status line and headers of a response, and how they frame its body by RFC 9112 section 6. One
 * loop reads every head into the same object.
 */
final class ResponseHead {
  private static final byte[] VERSION = "HTTP/1.".getBytes(US_ASCII);
  private static final HeaderFields.Name CONNECTION = new HeaderFields.Name("Connection");
  private static final HeaderFields.Name TRANSFER_ENCODING =
      new HeaderFields.Name("Transfer-Encoding");
  private static final HeaderFields.Name KEEP_ALIVE_HEADER = new HeaderFields.Name("Keep-Alive");
  private static final Pattern TIMEOUT = Pattern.compile("(?i)\\btimeout *= *\"?(\\d{1,9})");
  private static final byte[] CHUNKED = "chunked".getBytes(US_ASCII);
  private static final byte[] CLOSE = "close".getBytes(US_ASCII);
  private static final byte[] KEEP_ALIVE = "keep-alive".getBytes(US_ASCII);

  final Head head = new Head();
  boolean chunked;
  boolean keepsAlive;

  private final HeaderFields fields = new HeaderFields();

  /** Reads a head that ends with its empty line, and whose start {@link #checkStart} has passed. */
  void read(byte[] bytes, int from, int to) throws BadResponse {
    int lineEnd = Words.indexOf(bytes, from, to, '\n');
    int at = from + VERSION.length + 1;
    if (lineEnd < at + 4 || !isDigit(bytes[at - 1]) || bytes[at] != ' ') {
      throw BadResponse.malformed("bad status line");
    }
    while (bytes[at] == ' ') {
      at++;
    }
    int code = 0;
    int digits = 0;
    for (; digits < 4 && isDigit(bytes[at]); digits++) {
      code = code * 10 + bytes[at++] - '0';
    }
    if (digits != 3 || code < 100 || (bytes[at] & 0xff) > ' ') {
      throw BadResponse.malformed("bad status code");
    }
    try {
      fields.readLines(bytes, lineEnd + 1, to);
    } catch (IllegalArgumentException e) {
      throw BadResponse.malformed(requireNonNull(e.getMessage()));
    }
    boolean http10 = bytes[from + VERSION.length] == '0';
    int lastCoding = -1;
    for (int field = -1; (field = fields.next(TRANSFER_ENCODING, field)) >= 0; ) {
      lastCoding = field;
    }
    chunked = lastCoding >= 0 && endsInChunked(lastCoding);
    // A response with both Transfer-Encoding and Content-Length may have been misread on its way
    // here, so the connection is not reused.
    boolean isAmbiguous = lastCoding >= 0 && fields.next(Head.CONTENT_LENGTH, -1) >= 0;
    keepsAlive = (http10 ? connectionHas(KEEP_ALIVE) : !connectionHas(CLOSE)) && !isAmbiguous;
    String reason =
        code >= 200 && code < 400 ? "" : new String(bytes, at, lineEnd - at, UTF_8).trim();
    head.set(
        code,
        reason,
        http10 ? "HTTP/1.0" : "HTTP/1.1",
        fields,
        lastCoding >= 0 ? -1 : Head.contentLength(fields));
  }

  /** Returns for how long the server says that it keeps an idle connection; zero if it does not. */
  long keepAliveNanos() {
    int field = fields.next(KEEP_ALIVE_HEADER, -1);
    if (field < 0) {
      return 0;
    }
    Matcher timeout = TIMEOUT.matcher(fields.value(field));
    return timeout.find() ? SECONDS.toNanos(Long.parseLong(timeout.group(1))) : 0;
  }

  /** Refuses, as early as its first bytes allow, what cannot become a status line. */
  static void checkStart(byte[] bytes, int from, int to) throws BadResponse {
    for (int i = 0; i < VERSION.length && from + i < to; i++) {
      if (bytes[from + i] != VERSION[i]) {
        boolean tls = bytes[from] == 0x15 || bytes[from] == 0x16;
        throw BadResponse.malformed(tls ? "the server speaks TLS; use https://" : "not HTTP/1.1");
      }
    }
  }

  private static boolean isDigit(int c) {
    return c >= '0' && c <= '9';
  }

  private boolean endsInChunked(int field) {
    int last = fields.valueEnd(field);
    while (last > fields.valueStart(field) && fields.bytes()[last - 1] != ',') {
      last--;
    }
    return hasToken(fields.bytes(), last, fields.valueEnd(field), CHUNKED);
  }

  private boolean connectionHas(byte[] token) {
    for (int field = -1; (field = fields.next(CONNECTION, field)) >= 0; ) {
      if (hasToken(fields.bytes(), fields.valueStart(field), fields.valueEnd(field), token)) {
        return true;
      }
    }
    return false;
  }

  /** Whether the value of a request's Connection header asks to close the connection. */
  static boolean asksToClose(String connection) {
    byte[] value = connection.getBytes(UTF_8);
    return hasToken(value, 0, value.length, CLOSE);
  }

  /** Whether a list with commas holds a token, which is given in lower case. */
  private static boolean hasToken(byte[] list, int from, int to, byte[] token) {
    for (int start = from, comma; start < to; start = comma + 1) {
      comma = Words.indexOf(list, start, to, ',');
      int end = comma;
      while (start < end && (list[start] & 0xff) <= ' ') {
        start++;
      }
      while (end > start && (list[end - 1] & 0xff) <= ' ') {
        end--;
      }
      boolean same = end - start == token.length;
      for (int i = 0; same && i < token.length; i++) {
        same = Character.toLowerCase(list[start + i] & 0xff) == token[i];
      }
      if (same) {
        return true;
      }
    }
    return false;
  }
}
