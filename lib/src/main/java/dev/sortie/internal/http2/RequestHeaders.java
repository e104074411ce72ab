package dev.sortie.internal.http2;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sortie.internal.wire.Request;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http2.Http2Headers;
import io.netty.handler.codec.http2.ReadOnlyHttp2Headers;
import io.netty.util.AsciiString;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;

/** A request's header list, complete but for its number. */
final class RequestHeaders {
  static final AsciiString SEQ = ascii(Request.SEQ_HEADER.toLowerCase(Locale.ROOT));

  /** These belong to one HTTP/1.1 connection, and RFC 9113 section 8.2.2 forbids them. */
  private static final Set<String> FORBIDDEN =
      Set.of("connection", "keep-alive", "proxy-connection", "upgrade");

  final boolean isHead;

  private final AsciiString method;
  private final AsciiString path;
  private final AsciiString scheme;
  private final AsciiString authority;
  private final AsciiString[] fields;

  RequestHeaders(Request request) {
    isHead = request.target.method().equals("HEAD");
    method = ascii(request.target.method());
    path = ascii(request.url.path());
    scheme = ascii(request.url.scheme());
    authority = ascii(request.authority);
    List<AsciiString> all = new ArrayList<>();
    for (Map.Entry<String, String> header : request.headers) {
      String name = header.getKey().toLowerCase(Locale.ROOT);
      if (!FORBIDDEN.contains(name)
          && (!name.equals("te") || header.getValue().equals("trailers"))) {
        Collections.addAll(all, ascii(name), ascii(header.getValue()));
      }
    }
    if (request.hasLength()) {
      Collections.addAll(
          all,
          HttpHeaderNames.CONTENT_LENGTH,
          ascii(Integer.toString(request.target.body().length)));
    }
    all.add(SEQ);
    fields = all.toArray(new AsciiString[0]);
  }

  private static AsciiString ascii(String text) {
    return new AsciiString(text.getBytes(UTF_8), false);
  }

  Http2Headers numbered(long seq) {
    AsciiString[] all = Arrays.copyOf(fields, fields.length + 1);
    all[fields.length] = ascii(Long.toString(seq));
    return ReadOnlyHttp2Headers.clientHeaders(false, method, path, scheme, authority, all);
  }
}
