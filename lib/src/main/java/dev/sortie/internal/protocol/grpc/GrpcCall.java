package dev.sortie.internal.protocol.grpc;

import dev.sortie.internal.codec.ContentCodings;
import dev.sortie.internal.protocol.BadResponse;
import dev.sortie.internal.protocol.Call;
import dev.sortie.internal.protocol.Head;
import dev.sortie.internal.protocol.Recoder;
import dev.sortie.internal.protocol.Refusal;
import dev.sortie.internal.protocol.Request;
import dev.sortie.internal.protocol.Statuses;
import dev.sortie.internal.text.Printable;
import dev.sortie.internal.text.Url;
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
  private boolean hasTrailers;
  private Head head = Head.NONE;
  private boolean isGrpc;

  /** How its messages may be compressed; empty if the response names no way. */
  private String coding = "";

  private boolean recoded;
  private @Nullable String fault;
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
    head = first;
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
    hasTrailers = true;
    head = new Head(head.code, "", head.proto, all, head.length);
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
              BadResponse.malformed(
                      coding.isEmpty()
                          ? "a gRPC message is compressed, but no grpc-encoding says how"
                          : "a gRPC message is compressed with "
                              + Printable.quote(coding)
                              + ", which Sortie lacks")
                  .error;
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
    String error = status();
    if (error.isEmpty() && (fault != null || prefixBytes > 0)) {
      error = fault != null ? fault : BadResponse.malformed("a gRPC message is cut short").error;
    }

    call.head(error.isEmpty() ? head : head.failed(error));
    ended().complete(nowNanos);
  }

  /**
   * Returns the error for the response's grpc-status; empty for OK. A response without one gets the
   * status that gRPC assigns to its HTTP code.
   */
  private String status() {
    String code = hasTrailers || received == 0 ? head.header("Grpc-Status") : "";
    if (code.equals("0") && isGrpc) {
      return "";
    }
    if (!code.isEmpty() && !code.equals("0")) {
      int number = code.matches("\\d{1,2}") ? Integer.parseInt(code) : Statuses.GRPC.size();
      String text = Url.decoded(head.header("Grpc-Message"));
      return (number < Statuses.GRPC.size() ? Statuses.GRPC.get(number) : "UNKNOWN")
          + (text.isEmpty()
              ? ""
              : ": " + text.substring(0, Math.min(text.length(), LONGEST_MESSAGE)));
    }
    return switch (head.code) {
          case 400 -> "INTERNAL";
          case 401 -> "UNAUTHENTICATED";
          case 403 -> "PERMISSION_DENIED";
          case 404 -> "UNIMPLEMENTED";
          case 429, 502, 503, 504 -> "UNAVAILABLE";
          default -> "UNKNOWN";
        }
        + (isGrpc
            ? ": the response has no grpc-status"
            : ": the response is HTTP " + head.code + ", and not gRPC");
  }

  private Call ended() {
    onEnd.accept(call);
    return call;
  }

  @Override
  public void fail(String error) {
    ended().fail(error);
  }

  @Override
  public void stale(String error) {
    ended().stale(error);
  }

  @Override
  public void refused(Refusal refusal) {
    ended().refused(refusal);
  }
}
