package dev.sortie.internal.protocol.scheme;

import static java.util.Objects.requireNonNull;

import dev.sortie.hit.Hit;
import dev.sortie.internal.protocol.Connection;
import dev.sortie.internal.protocol.Failure;
import dev.sortie.internal.protocol.Request;
import dev.sortie.internal.protocol.Scheme;
import dev.sortie.internal.protocol.Settings;
import dev.sortie.internal.protocol.grpc.Grpc;
import dev.sortie.target.Target;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Each request is a gRPC call, on HTTP/2.
 *
 * @param ask sends the requests of server reflection
 */
record GrpcProtocol(Scheme scheme, Supplier<Grpc> grpc, Function<Request, Hit> ask)
    implements Protocol {
  /**
   * Returns the one {@link Grpc} of an attacker. Unless there are descriptor sets to check, it is
   * made on first use, because an application may have left protobuf out.
   */
  static Supplier<Grpc> descriptors(Settings settings) {
    AtomicReference<@Nullable Grpc> made =
        new AtomicReference<>(settings.protoSets.isEmpty() ? null : new Grpc(settings));
    return () -> {
      if (made.get() == null) {
        made.compareAndSet(null, new Grpc(settings));
      }
      return requireNonNull(made.get());
    };
  }

  @Override
  public void check(Request request, boolean isFinal) {
    if (!grpc.get().needsReflection(request) && isFinal) {
      encode(request);
    }
  }

  @Override
  public void prepare(Request request) {
    grpc.get().prepare(request, ask);
  }

  @Override
  public @Nullable CompletableFuture<String> prepareLater(Request request) {
    return grpc.get().needsReflection(request) ? grpc.get().prepareLater(request, ask) : null;
  }

  @Override
  public void encode(Request request) {
    grpc.get().encode(request);
  }

  @Override
  public List<String> versions() {
    return List.of(ALPN_HTTP2);
  }

  @Override
  public Failure withoutHttp2() {
    return Failure.tls("the server does not offer HTTP/2, which gRPC needs");
  }

  @Override
  public Connection start(OpenChannel channel, HttpVersions http) {
    return grpc.get().over(http.start(channel));
  }

  @Override
  public List<Target> rehearse(StandInHost host, Settings.Builder own) throws IOException {
    String url = host.listen(scheme, ALPN_HTTP2, responses -> List.of(new Http2Responder(true)));
    return List.of(Target.of("POST", url + "/warm.Up/Call"));
  }
}
