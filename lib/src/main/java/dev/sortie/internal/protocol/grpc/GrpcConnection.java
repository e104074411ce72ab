package dev.sortie.internal.protocol.grpc;

import static java.util.Objects.requireNonNull;

import dev.sortie.internal.protocol.Call;
import dev.sortie.internal.protocol.Connection;
import java.util.IdentityHashMap;

/** A gRPC connection: wraps each call in a {@link GrpcCall}, and sends it over HTTP/2. */
final class GrpcConnection implements Connection {
  private final Grpc grpc;
  private final Connection http2;
  private final IdentityHashMap<Call, GrpcCall> open = new IdentityHashMap<>();

  GrpcConnection(Grpc grpc, Connection http2) {
    this.grpc = grpc;
    this.http2 = http2;
  }

  @Override
  public int capacity() {
    return http2.capacity();
  }

  @Override
  public boolean isSettled() {
    return http2.isSettled();
  }

  @Override
  public String refusal() {
    return http2.refusal();
  }

  @Override
  public void send(Call call) {
    GrpcCall inner = new GrpcCall(call, grpc.formOf(call.request()), open::remove);
    open.put(call, inner);
    http2.send(inner);
  }

  @Override
  public void abort(Call call) {
    http2.abort(requireNonNull(open.remove(call)));
  }

  @Override
  public void close() {
    http2.close();
  }
}
