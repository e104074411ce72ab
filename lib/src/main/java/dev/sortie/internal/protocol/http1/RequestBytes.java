package dev.sortie.internal.protocol.http1;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.sortie.internal.protocol.Request;
import dev.sortie.internal.text.Bytes;
import dev.sortie.internal.text.RawText;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A request serialised for HTTP/1.1, once for all its sends. Each send writes the prefix, the
 * digits of the sequence number, the suffix, and perhaps a large body.
 */
final class RequestBytes {
  /** A body up to this size goes out in one write with the head. */
  private static final int INLINE_BODY_BYTES = 16 << 10;

  static final byte[] LAST_CHUNK = "\r\n0\r\n\r\n".getBytes(US_ASCII);

  final byte[] prefix;
  final byte[] suffix;
  final boolean bodyFollows;

  /** Whether the request itself asks for the connection to be closed. */
  final boolean closes;

  /** The method decides how the response is framed. */
  final boolean isHead;

  final boolean isConnect;

  /**
   * Serialises a request.
   *
   * @param proxyHeaders headers to add if a proxy forwards the request, whose first line then has
   *     the whole URL; otherwise null
   */
  RequestBytes(
      Request request, boolean keepAlive, @Nullable List<Map.Entry<String, String>> proxyHeaders) {
    byte[] body = request.body;
    Bytes out = new Bytes(256).ascii(request.method).ascii(" ");
    if (proxyHeaders != null) {
      out.ascii(request.url.scheme()).ascii("://").text(request.url.authority());
    }
    out.ascii(request.url.path()).ascii(" HTTP/1.1\r\n");
    header(out, "Host", request.authority);
    boolean asksToClose = false;
    for (Map.Entry<String, String> header : request.headers) {
      header(out, header.getKey(), header.getValue());
      asksToClose |=
          header.getKey().equalsIgnoreCase("Connection")
              && ResponseHead.asksToClose(header.getValue());
    }
    if (proxyHeaders != null) {
      proxyHeaders.forEach(header -> header(out, header.getKey(), header.getValue()));
    }
    if (!keepAlive && !asksToClose) {
      header(out, "Connection", "close");
    }
    if (request.chunked) {
      header(out, "Transfer-Encoding", "chunked");
    } else if (request.hasLength()) {
      header(out, "Content-Length", Integer.toString(body.length));
    }
    prefix = out.ascii(Request.SEQ_HEADER).ascii(": ").toArray();

    out.truncate(0);
    out.ascii("\r\n\r\n").ascii(request.chunked ? Integer.toHexString(body.length) + "\r\n" : "");
    bodyFollows = body.length > INLINE_BODY_BYTES;
    if (!bodyFollows) {
      out.write(body);
      out.write(LAST_CHUNK, 0, request.chunked ? LAST_CHUNK.length : 0);
    }
    suffix = out.toArray();
    closes = asksToClose || !keepAlive;
    isHead = request.method.equals("HEAD");
    isConnect = request.method.equals("CONNECT");
  }

  private static void header(Bytes out, String name, String value) {
    out.ascii(name).ascii(": ").write(RawText.encode(value));
    out.ascii("\r\n");
  }
}
