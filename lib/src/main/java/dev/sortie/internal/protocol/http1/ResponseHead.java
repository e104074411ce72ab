package dev.sortie.internal.protocol.http1;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.sortie.internal.protocol.BadResponse;
import dev.sortie.internal.protocol.Head;
import dev.sortie.internal.text.HeaderFields;
import dev.sortie.internal.text.Words;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/** The status line and headers of a response, and how they frame its body by RFC 9112 section 6. */
final class ResponseHead {
  private static final byte[] VERSION = "HTTP/1.".getBytes(US_ASCII);

  /** The bytes that this head was parsed from, by which an identical next head is recognised. */
  final byte[] raw;

  final Head head;
  final boolean chunked;
  final boolean keepsAlive;

  /** Parses a head that ends with its empty line. */
  ResponseHead(byte[] raw) throws BadResponse {
    this.raw = raw;
    int lineEnd = Words.indexOfEither(raw, 0, raw.length, '\n', '\n');
    checkStart(raw, 0, lineEnd);
    int at = VERSION.length + 1;
    if (lineEnd < at + 4 || !isDigit(raw[at - 1]) || raw[at] != ' ') {
      throw BadResponse.malformed("bad status line");
    }
    while (raw[at] == ' ') {
      at++;
    }
    int code = 0;
    int digits = 0;
    for (; digits < 4 && isDigit(raw[at]); digits++) {
      code = code * 10 + raw[at++] - '0';
    }
    if (digits != 3 || code < 100 || (raw[at] & 0xff) > ' ') {
      throw BadResponse.malformed("bad status code");
    }
    Map<String, List<String>> headers;
    try {
      headers = HeaderFields.parse(raw, lineEnd + 1, raw.length);
    } catch (IllegalArgumentException e) {
      throw BadResponse.malformed(requireNonNull(e.getMessage()));
    }
    boolean http10 = raw[VERSION.length] == '0';
    List<String> codings = headers.get("Transfer-Encoding");
    List<String> lengths = headers.get("Content-Length");
    List<String> connection = requireNonNullElse(headers.get("Connection"), List.of());
    chunked = codings != null && endsInChunked(codings.get(codings.size() - 1));
    // A response with both Transfer-Encoding and Content-Length may have been misread on its way
    // here, so the connection is not reused.
    keepsAlive =
        (http10 ? hasToken(connection, "keep-alive") : !hasToken(connection, "close"))
            && (codings == null || lengths == null);
    String reason =
        code >= 200 && code < 400 ? "" : new String(raw, at, lineEnd - at, UTF_8).trim();
    head =
        new Head(
            code,
            reason,
            http10 ? "HTTP/1.0" : "HTTP/1.1",
            headers,
            codings != null || lengths == null ? -1 : Head.contentLength(lengths));
  }

  /** Refuses, as early as its first bytes allow, what cannot become a status line. */
  static void checkStart(byte[] bytes, int from, int to) throws BadResponse {
    int length = Math.min(to - from, VERSION.length);
    if (!Arrays.equals(bytes, from, from + length, VERSION, 0, length)) {
      boolean tls = bytes[from] == 0x15 || bytes[from] == 0x16;
      throw BadResponse.malformed(tls ? "the server speaks TLS; use https://" : "not HTTP/1.1");
    }
  }

  private static boolean isDigit(int c) {
    return c >= '0' && c <= '9';
  }

  private static boolean endsInChunked(String codings) {
    return codings.substring(codings.lastIndexOf(',') + 1).trim().equalsIgnoreCase("chunked");
  }

  static boolean hasToken(List<String> values, String token) {
    for (String value : values) {
      if (value.indexOf(',') < 0
          ? value.trim().equalsIgnoreCase(token)
          : hasToken(List.of(value.split(",", -1)), token)) {
        return true;
      }
    }
    return false;
  }
}
