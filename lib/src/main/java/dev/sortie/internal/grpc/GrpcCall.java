package dev.sortie.internal.grpc;

import dev.sortie.internal.Limits;
import dev.sortie.internal.text.Bytes;
import dev.sortie.internal.text.Url;
import dev.sortie.internal.wire.BadResponse;
import dev.sortie.internal.wire.Call;
import dev.sortie.internal.wire.Head;
import dev.sortie.internal.wire.Request;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Stands between a call and its stream: takes the messages out of the body, and the status out of
 * the trailers.
 */
final class GrpcCall implements Call {
  private static final List<String> STATUSES =
      List.of(
          "OK",
          "CANCELLED",
          "UNKNOWN",
          "INVALID_ARGUMENT",
          "DEADLINE_EXCEEDED",
          "NOT_FOUND",
          "ALREADY_EXISTS",
          "PERMISSION_DENIED",
          "RESOURCE_EXHAUSTED",
          "FAILED_PRECONDITION",
          "ABORTED",
          "OUT_OF_RANGE",
          "UNIMPLEMENTED",
          "INTERNAL",
          "UNAVAILABLE",
          "DATA_LOSS",
          "UNAUTHENTICATED");
  private static final int LONGEST_MESSAGE = 200;

  /** What holding one more message costs, beyond its bytes. */
  private static final int MESSAGE_BYTES = 32;

  private final Call call;
  private final Grpc.Form form;
  private final Consumer<Call> onEnd;
  private final List<byte[]> messages = new ArrayList<>(0);
  private Head head = Head.NONE;
  private boolean isGrpc;
  private @Nullable String fault;
  private long received;
  private long held;
  private int prefixBytes;
  private long prefix;
  private long left;
  private @Nullable Bytes message;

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
  public void received(long bytes) {
    call.received(bytes);
  }

  @Override
  public void head(Head first) {
    head = first;
    isGrpc = first.code == 200 && first.header("Content-Type").startsWith("application/grpc");
    call.head(first);
  }

  @Override
  public void trailers(Map<String, List<String>> trailers) {
    Map<String, List<String>> all = new LinkedHashMap<>(head.headers);
    all.putAll(trailers);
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
        prefix = prefix << 8 | (bytes[at++] & 0xff);
        left = prefix & 0xffff_ffffL;
        if (++prefixBytes == Grpc.PREFIX_BYTES) {
          beginMessage();
        }
      } else {
        int count = (int) Math.min(left, offset + length - at);
        if (message != null) {
          message.write(bytes, at, count);
        } else {
          call.body(bytes, at, count);
        }
        at += count;
        left -= count;
      }
      if (prefixBytes == Grpc.PREFIX_BYTES && left == 0) {
        endMessage();
      }
    }
  }

  private void beginMessage() {
    held += left + MESSAGE_BYTES;
    if (prefix >>> 32 != 0) {
      fault = BadResponse.malformed("a gRPC message is compressed, which was not offered").error;
    } else if (form.converter() != null && held > Limits.BODY_BYTES) {
      fault = "the gRPC messages are too large for JSON, at more than 32 MiB";
    } else if (form.converter() != null) {
      message = new Bytes((int) Math.min(left, 4096));
    }
  }

  private void endMessage() {
    if (message != null) {
      messages.add(message.toArray());
    }
    message = null;
    prefixBytes = 0;
    prefix = 0;
  }

  @Override
  public void complete(long nowNanos) {
    String error = status();
    if (error.isEmpty() && (fault != null || prefixBytes > 0)) {
      error = fault != null ? fault : BadResponse.malformed("a gRPC message is cut short").error;
    }
    try {
      if (form.converter() != null && (error.isEmpty() || !messages.isEmpty())) {
        byte[] json = form.converter().response(messages);
        call.body(json, 0, json.length);
      }
    } catch (BadResponse e) {
      error = error.isEmpty() ? e.error : error;
    }
    call.head(error.isEmpty() ? head : head.failed(error));
    ended().complete(nowNanos);
  }

  /** Without a status of its own, the response gets the one that gRPC gives its HTTP code. */
  private String status() {
    String code = head.header("Grpc-Status");
    if (code.equals("0") && isGrpc) {
      return "";
    }
    if (!code.isEmpty() && !code.equals("0")) {
      int number = code.matches("\\d{1,2}") ? Integer.parseInt(code) : STATUSES.size();
      String text = Url.decoded(head.header("Grpc-Message"));
      return (number < STATUSES.size() ? STATUSES.get(number) : "UNKNOWN")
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
  public void refused() {
    ended().refused();
  }
}
