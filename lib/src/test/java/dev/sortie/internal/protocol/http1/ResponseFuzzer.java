package dev.sortie.internal.protocol.http1;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sortie.internal.protocol.BadResponse;
import java.util.List;
import java.util.stream.Stream;

/** Any bytes end alike however they are split, and only ever as a response or a named fault. */
public final class ResponseFuzzer {
  private ResponseFuzzer() {}

  /** The inputs that fuzzing starts from. */
  public static List<byte[]> seeds() {
    return Stream.of(
            "HTTP/1.1 103 A\r\n\r\nHTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n1;a\r\nx\r\n0\r\nA: b\r\n\r\n",
            "HTTP/1.0 404 No\r\nConnection: keep-alive\r\nContent-Length: 1\r\n\r\nx",
            "HTTP/1.1 200 OK\r\nConnection: close\r\n\r\nuntil the end")
        .map(text -> text.getBytes(UTF_8))
        .toList();
  }

  public static void fuzzerTestOneInput(byte[] bytes) {
    String whole = outcome(bytes, Math.max(1, bytes.length));
    String split = outcome(bytes, 1 + bytes.length % 7);
    if (!whole.equals(split)) {
      throw new AssertionError(whole + " but in pieces " + split);
    }
  }

  private static String outcome(byte[] bytes, int piece) {
    ResponseParser parser = new ResponseParser(new ResponseHead());
    Ignoring listener = new Ignoring();
    parser.begin(false, false);
    int at = 0;
    try {
      while (at < bytes.length && !parser.isDone()) {
        at = parser.parse(bytes, at, Math.min(bytes.length, at + piece), listener);
      }
      return at + " " + listener.seen + " " + parser.isDone() + " " + parser.isReusable();
    } catch (BadResponse e) {
      return e.failure.message();
    }
  }
}
