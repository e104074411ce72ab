package dev.sortie.internal.protocol;

import dev.sortie.internal.codec.ContentCodings;
import dev.sortie.internal.text.HeaderFields;
import dev.sortie.internal.text.RawText;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.util.AsciiString;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A response's status and headers. Immutable, and shared by responses that are alike. */
public final class Head {
  /** Stands for a response that has not come. */
  public static final Head NONE = new Head(0, "", "", Map.of(), -1);

  private static final int REASON_CHARS = 200;

  public final int code;
  public final String proto;
  public final Map<String, List<String>> headers;

  /** The length of the body, or -1 if the head does not give it. */
  public final long length;

  /** Null unless the status means failure, or the response has a fault that its protocol found. */
  public final @Nullable Failure failure;

  /** The status that the response has beside its code, such as gRPC's OK; empty if it has none. */
  public final String statusName;

  /** The content codings of the body, as {@link ContentCodings#of} spells them. */
  public final String coding;

  /** Header names must be canonical. An empty reason stands for the code's standard phrase. */
  public Head(
      int code, String reason, String proto, Map<String, List<String>> headers, long length) {
    this.code = code;
    this.proto = proto;
    this.headers = headers instanceof HeaderFields ? headers : Collections.unmodifiableMap(headers);
    this.length = length;
    statusName = "";
    failure =
        code == 0 || (code >= 200 && code < 400)
            ? null
            : new Failure(Failure.Kind.STATUS, statusLine(code, reason));
    coding = ContentCodings.of(headers.get("Content-Encoding"));
  }

  private Head(
      Head other, Map<String, List<String>> headers, String statusName, @Nullable Failure failure) {
    code = other.code;
    proto = other.proto;
    length = other.length;
    coding = other.coding;
    this.headers = headers;
    this.statusName = statusName;
    this.failure = failure;
  }

  @SuppressWarnings(
      "ReferenceEquality") // Netty has a shared instance for each standard code alone.
  private static String statusLine(int code, String reason) {
    if (!reason.isEmpty()) {
      return code + " " + reason.substring(0, Math.min(reason.length(), REASON_CHARS));
    }
    HttpResponseStatus status = HttpResponseStatus.valueOf(code);
    return status == HttpResponseStatus.valueOf(code)
        ? code + " " + status.reasonPhrase()
        : Integer.toString(code);
  }

  /**
   * Returns a copy with the outcome that a protocol on top of HTTP has found, whatever the code.
   */
  public Head judged(Map<String, List<String>> allHeaders, String name, @Nullable Failure outcome) {
    return new Head(this, allHeaders, name, outcome);
  }

  /**
   * Builds a head from HTTP/2 or HTTP/3 header fields. Its code is 0 for trailers and for fields
   * that are not valid.
   */
  public static Head of(
      @Nullable CharSequence status,
      Iterable<Map.Entry<CharSequence, CharSequence>> fields,
      String proto) {
    try {
      Map<String, List<String>> named = withoutPseudoHeaders(fields);
      int code = status == null ? 0 : Integer.parseInt(status.toString());
      List<String> lengths = named.get("Content-Length");
      return new Head(
          code < 100 || code > 999 ? 0 : code,
          "",
          proto,
          named,
          lengths == null ? -1 : contentLength(lengths));
    } catch (IllegalArgumentException | BadResponse e) {
      return NONE;
    }
  }

  private static Map<String, List<String>> withoutPseudoHeaders(
      Iterable<Map.Entry<CharSequence, CharSequence>> fields) {
    int size = 0;
    for (Map.Entry<CharSequence, CharSequence> field : fields) {
      size += field.getKey().length() + field.getValue().length();
    }
    HeaderFields.Builder headers = new HeaderFields.Builder(size);
    for (Map.Entry<CharSequence, CharSequence> field : fields) {
      AsciiString name = AsciiString.of(field.getKey());
      if (name.isEmpty() || name.byteAt(0) != ':') {
        AsciiString value = AsciiString.of(field.getValue());
        headers.name(name.array(), name.arrayOffset(), name.length());
        headers.value(value.array(), value.arrayOffset(), value.length());
      }
    }
    return headers.build();
  }

  /** Parses Content-Length, which may be given several times as long as the value is the same. */
  public static long contentLength(List<String> values) throws BadResponse {
    long length = -1;
    for (String value : values) {
      for (String part : value.indexOf(',') < 0 ? new String[] {value} : value.split(",", -1)) {
        String digits = part.trim();
        boolean valid = !digits.isEmpty() && digits.length() <= 18;
        long number = 0;
        for (int i = 0; valid && i < digits.length(); i++) {
          int digit = digits.charAt(i) - '0';
          valid = digit >= 0 && digit <= 9;
          number = 10 * number + digit;
        }
        if (!valid || (length >= 0 && length != number)) {
          throw BadResponse.malformed("bad Content-Length");
        }
        length = number;
      }
    }
    return length;
  }

  /**
   * Returns the values under a canonical name so that they can be sent back byte for byte, as
   * {@link RawText}; null if there are none.
   */
  public @Nullable List<String> rawValues(String name) {
    return headers instanceof HeaderFields fields ? fields.rawValues(name) : headers.get(name);
  }

  /**
   * Whether a request's body is still to be sent if this response ends first. Like curl, Sortie
   * takes any status but a success as declining it.
   */
  public boolean wantsRestOfRequest() {
    return code >= 200 && code < 300;
  }

  /** Returns the first value under a canonical name, or the empty string. */
  public String header(String name) {
    List<String> values = headers.get(name);
    return values == null ? "" : values.get(0);
  }

  /** Whether a body can follow this head: not in answer to HEAD, nor after 204 or 304. */
  public boolean allowsBody(boolean answersHead) {
    return !answersHead && code != 204 && code != 304;
  }
}
