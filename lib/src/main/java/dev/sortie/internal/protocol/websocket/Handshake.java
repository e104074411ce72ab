package dev.sortie.internal.protocol.websocket;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.sortie.internal.protocol.BadResponse;
import dev.sortie.internal.protocol.Failure;
import dev.sortie.internal.protocol.Head;
import dev.sortie.internal.protocol.Request;
import dev.sortie.internal.text.Bytes;
import dev.sortie.internal.text.HeaderBlock;
import dev.sortie.internal.text.HeaderFields;
import dev.sortie.internal.text.RawText;
import io.netty.handler.codec.TooLongFrameException;
import io.netty.handler.codec.http.HttpResponse;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;

/** The opening handshake of RFC 6455 section 4.1. */
final class Handshake {
  private static final String GUID = "258EAFA5-E914-47DA-95CA-C5AB0DC85B11";

  /**
   * Request headers that are dropped: the client sets these itself, offers no extension, and sends
   * no body with the handshake.
   */
  private static final Set<String> LEFT_OUT =
      Set.of(
          "upgrade",
          "connection",
          "sec-websocket-key",
          "sec-websocket-version",
          "sec-websocket-extensions",
          "accept-encoding",
          "content-type");

  private final String key;

  Handshake() {
    byte[] nonce = new byte[16];
    ThreadLocalRandom.current().nextBytes(nonce);
    key = Base64.getEncoder().encodeToString(nonce);
  }

  byte[] request(Request request, long seq) {
    Bytes out =
        new Bytes(512)
            .text(
                "GET "
                    + request.url.path()
                    + " HTTP/1.1\r\nHost: "
                    + request.authority
                    + "\r\nUpgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Version: 13\r\nSec-WebSocket-Key: "
                    + key
                    + "\r\n");
    for (Map.Entry<String, String> header : request.headers) {
      if (!LEFT_OUT.contains(header.getKey().toLowerCase(Locale.ROOT))) {
        out.write(RawText.encode(header.getKey() + ": " + header.getValue() + "\r\n"));
      }
    }
    return out.text(Request.SEQ_HEADER + ": " + seq + "\r\n\r\n").toArray();
  }

  /**
   * Returns the head that the connection's hits carry. An accepted handshake has code 200, since
   * 101 is no success to any report.
   */
  Head head(HttpResponse response) throws BadResponse {
    if (response.decoderResult().isFailure()) {
      throw response.decoderResult().cause() instanceof TooLongFrameException
          ? new BadResponse(Failure.HEAD_TOO_LARGE)
          : BadResponse.malformed("the answer to the handshake is not HTTP");
    }
    Map<String, List<String>> headers = new LinkedHashMap<>();
    try {
      response
          .headers()
          .forEach(
              header ->
                  HeaderBlock.add(
                      headers, HeaderBlock.canonical(header.getKey()), header.getValue()));
    } catch (IllegalArgumentException e) {
      throw BadResponse.malformed("bad header name");
    }
    int code = response.status().code();
    if (code < 100 || code > 999) {
      throw BadResponse.malformed("bad status line");
    }
    Head head =
        new Head(
            code == 101 ? 200 : code,
            response.status().reasonPhrase(),
            code == 101 ? "WebSocket" : response.protocolVersion().text(),
            HeaderFields.ofBytes(headers),
            -1);
    if (code != 101) {
      Failure stayed = Failure.badResponse("the server did not switch to WebSocket");
      return head.failure == null ? head.judged(head.headers, "", stayed) : head;
    } else if (!head.header("Upgrade").equalsIgnoreCase("websocket")
        || !head.header("Sec-Websocket-Accept").equals(accept())) {
      throw BadResponse.malformed("the handshake has a wrong Upgrade or Sec-WebSocket-Accept");
    }
    return head;
  }

  private String accept() {
    try {
      return Base64.getEncoder()
          .encodeToString(
              MessageDigest.getInstance("SHA-1").digest((key + GUID).getBytes(US_ASCII)));
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException(e);
    }
  }
}
