package dev.sortie.internal.http2;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sortie.internal.text.HeaderBlock;
import dev.sortie.internal.wire.Head;
import io.netty.handler.codec.http2.Http2Headers;
import io.netty.util.AsciiString;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Turns header lists into heads, and reuses the last one while a loop's responses are alike. */
final class ResponseHeaders {
  private final List<AsciiString> lastFields = new ArrayList<>();
  private Head last = Head.NONE;

  /** Throws an IllegalArgumentException if the list is not that of a response. */
  Head head(Http2Headers headers) {
    if (last.code == 0 || !repeats(headers)) {
      last = Head.NONE;
      lastFields.clear();
      headers.forEach(
          field ->
              Collections.addAll(
                  lastFields, AsciiString.of(field.getKey()), AsciiString.of(field.getValue())));
      last = convert(headers);
    }
    return last;
  }

  private boolean repeats(Http2Headers headers) {
    if (2 * headers.size() != lastFields.size()) {
      return false;
    }
    int at = 0;
    for (Map.Entry<CharSequence, CharSequence> field : headers) {
      if (!lastFields.get(at++).equals(AsciiString.of(field.getKey()))
          || !lastFields.get(at++).equals(AsciiString.of(field.getValue()))) {
        return false;
      }
    }
    return true;
  }

  private static Head convert(Http2Headers headers) {
    Map<String, List<String>> named = new LinkedHashMap<>();
    for (Map.Entry<CharSequence, CharSequence> field : headers) {
      if (field.getKey().charAt(0) != ':') {
        AsciiString value = AsciiString.of(field.getValue());
        HeaderBlock.add(
            named,
            HeaderBlock.canonical(field.getKey().toString()),
            new String(value.array(), value.arrayOffset(), value.length(), UTF_8));
      }
    }
    int code = Integer.parseInt(String.valueOf(headers.status()));
    List<String> lengths = named.get("Content-Length");
    long length = lengths == null ? -1 : Long.parseUnsignedLong(lengths.get(0));
    if (code < 100 || code > 999) {
      throw new IllegalArgumentException("bad status code");
    }
    return new Head(code, "", "HTTP/2.0", named, length);
  }
}
