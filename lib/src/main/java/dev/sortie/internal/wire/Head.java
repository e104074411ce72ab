package dev.sortie.internal.wire;

import io.netty.handler.codec.http.HttpResponseStatus;
import java.util.Collections;
import java.util.List;
import java.util.Map;

/** What comes before a response's body. Immutable, and shared by responses that are alike. */
public final class Head {
  /** Stands for a response that has not come. */
  public static final Head NONE = new Head(0, "", "", Map.of(), -1);

  private static final int REASON_CHARS = 200;

  public final int code;
  public final String proto;
  public final Map<String, List<String>> headers;

  /** The length of the body, or -1 if the head does not give it. */
  public final long length;

  /** The status line if the code means failure; otherwise empty. */
  public final String error;

  public final boolean gzip;

  /** The names of the headers must be canonical. An empty reason stands for the usual one. */
  public Head(
      int code, String reason, String proto, Map<String, List<String>> headers, long length) {
    this.code = code;
    this.proto = proto;
    this.headers = Collections.unmodifiableMap(headers);
    this.length = length;
    if (code == 0 || (code >= 200 && code < 400)) {
      error = "";
    } else if (reason.isEmpty()) {
      String usual = HttpResponseStatus.valueOf(code).reasonPhrase();
      error = usual.endsWith(")") ? Integer.toString(code) : code + " " + usual;
    } else {
      error = code + " " + reason.substring(0, Math.min(reason.length(), REASON_CHARS));
    }
    gzip = header("Content-Encoding").equalsIgnoreCase("gzip");
  }

  /** Returns the first value under a canonical name, or the empty string. */
  public String header(String name) {
    List<String> values = headers.get(name);
    return values == null ? "" : values.get(0);
  }
}
