package dev.sortie.internal.protocol.grpc;

import static java.util.Objects.requireNonNullElse;

import dev.sortie.internal.codec.ContentCodings;
import dev.sortie.internal.protocol.Call;
import dev.sortie.internal.protocol.Failure;
import dev.sortie.internal.protocol.Head;
import dev.sortie.internal.protocol.Recoder;
import dev.sortie.internal.protocol.Refusal;
import dev.sortie.internal.protocol.Request;
import dev.sortie.internal.protocol.Statuses;
import dev.sortie.internal.text.Printable;
import dev.sortie.internal.text.Url;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Wraps a call on its HTTP/2 stream, to take the gRPC messages out of the body and the status out
 * of the trailers.
 */
final class GrpcCall implements Call {

  private static final int LONGEST_MESSAGE = 200;

  private final Call call;
  private final Grpc.Form form;
  private final Consumer<Call> onEnd;
  private Head head = Head.NONE;

  /** The response's headers together with its trailers; null until those have come. */
  private @Nullable Map<String, List<String>> withTrailers;

  private boolean isGrpc;

  /** How its messages may be compressed; empty if the response names no way. */
  private String coding = "";

  private boolean recoded;
  private @Nullable Failure fault;
  private long received;

  private int prefixBytes;
  private long prefix;
  private long left;

  GrpcCall(Call call, Grpc.Form form, Consumer<Call> onEnd) {
    this.call = call;
    this.form = form;
    this.onEnd = onEnd;
  }

  @Override
  public Request request() {
    return form.http();
  }

  @Override
  public long seq() {
    return call.seq();
  }

  @Override
  public void sent(int bytes) {
    call.sent(bytes);
  }

  @Override
  public void connected(long nowNanos) {
    call.connected(nowNanos);
  }

  @Override
  public void firstByte(long nowNanos) {
    call.firstByte(nowNanos);
  }

  @Override
  public void readAt(long nowNanos) {
    call.readAt(nowNanos);
  }

  @Override
  public void received(long bytes) {
    call.received(bytes);
  }

  @Override
  public void head(Head first) {
    head = first.copy();
    isGrpc = first.code == 200 && first.header("Content-Type").startsWith("application/grpc");
    call.head(first);
    coding = ContentCodings.of(first.headers.get("Grpc-Encoding"));
    recoded = isGrpc && (form.converter() != null || ContentCodings.areKnown(coding));
    if (recoded) {
      call.recodeWith(new MessageRecoder(coding, form.converter()));
    }
  }

  @Override
  public void connecting(String activity) {
    call.connecting(activity);
  }

  @Override
  public void recodeWith(Recoder recoder) {
    call.recodeWith(recoder);
  }

  @Override
  public void trailers(Map<String, List<String>> trailers) {
    Map<String, List<String>> all = new LinkedHashMap<>(head.headers);
    all.remove("Grpc-Status");
    all.putAll(trailers);
    withTrailers = Collections.unmodifiableMap(all);
  }

  @Override
  public void body(byte[] bytes, int offset, int length) {
    received += length;
    call.received(received);
    if (!isGrpc) {
      call.body(bytes, offset, length);
    }
    for (int at = offset; isGrpc && fault == null && at < offset + length; ) {
      if (prefixBytes < Grpc.PREFIX_BYTES) {
        // A recoder splits the messages itself, so it gets the body with its length prefixes.
        if (recoded) {
          call.body(bytes, at, 1);
        }
        prefix = prefix << 8 | (bytes[at++] & 0xff);
        left = prefix & 0xffff_ffffL;
        if (++prefixBytes == Grpc.PREFIX_BYTES
            && prefix >>> 32 != 0
            && !ContentCodings.areKnown(coding)) {
          fault =
              Failure.malformed(
                  coding.isEmpty()
                      ? "a gRPC message is compressed, but no grpc-encoding says how"
                      : "a gRPC message is compressed with "
                          + Printable.quote(coding)
                          + ", which Sortie lacks");
        }
      } else {
        int count = (int) Math.min(left, offset + length - at);
        call.body(bytes, at, count);
        at += count;
        left -= count;
      }
      if (prefixBytes == Grpc.PREFIX_BYTES && left == 0) {
        prefixBytes = 0;
        prefix = 0;
        call.message();
      }
    }
  }

  @Override
  public void complete(long nowNanos) {
    call.head(judgedHead());
    ended().complete(nowNanos);
  }

  /**
   * Returns the head with the response's grpc-status. A response without one gets the status that
   * gRPC assigns to its HTTP code.
   */
  private Head judgedHead() {
    Map<String, List<String>> headers = requireNonNullElse(withTrailers, head.headers);
    String code = withTrailers != null || received == 0 ? first(headers, "Grpc-Status") : "";
    if (code.equals("0") && isGrpc) {
      boolean cutShort = fault == null && prefixBytes > 0;
      return head.judged(
          headers, "OK", cutShort ? Failure.malformed("a gRPC message is cut short") : fault);
    }
    String status;
    String text;
    if (code.isEmpty() || code.equals("0")) {
      status = statusForHttp(head.code);
      text =
          isGrpc
              ? "the response has no grpc-status"
              : "the response is HTTP " + head.code + ", and not gRPC";
    } else {
      int number = code.matches("\\d{1,2}") ? Integer.parseInt(code) : Statuses.GRPC.size();
      status = number < Statuses.GRPC.size() ? Statuses.GRPC.get(number) : "UNKNOWN";
      text = Url.decoded(first(headers, "Grpc-Message"));
    }
    String detail =
        text.isEmpty() ? "" : ": " + text.substring(0, Math.min(text.length(), LONGEST_MESSAGE));
    return head.judged(headers, status, new Failure(Failure.Kind.STATUS, status + detail));
  }

  private static String first(Map<String, List<String>> headers, String name) {
    List<String> values = headers.get(name);
    return values == null ? "" : values.get(0);
  }

  private static String statusForHttp(int code) {
    return switch (code) {
      case 400 -> "INTERNAL";
      case 401 -> "UNAUTHENTICATED";
      case 403 -> "PERMISSION_DENIED";
      case 404 -> "UNIMPLEMENTED";
      case 429, 502, 503, 504 -> "UNAVAILABLE";
      default -> "UNKNOWN";
    };
  }

  private Call ended() {
    onEnd.accept(call);
    return call;
  }

  @Override
  public void fail(Failure failure) {
    ended().fail(failure);
  }

  @Override
  public void stale(Failure failure) {
    ended().stale(failure);
  }

  @Override
  public void refused(Refusal refusal) {
    ended().refused(refusal);
  }
}
