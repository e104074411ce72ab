package dev.sortie.internal.protocol.scheme;

import dev.sortie.hit.Hit;
import dev.sortie.internal.protocol.Connection;
import dev.sortie.internal.protocol.Failure;
import dev.sortie.internal.protocol.Request;
import dev.sortie.internal.protocol.Scheme;
import dev.sortie.internal.protocol.Settings;
import dev.sortie.internal.protocol.grpc.Grpc;
import dev.sortie.target.Target;
import java.io.IOException;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * All that is particular to one scheme of URL: what a request must be like, how a connection
 * starts, and what it is rehearsed against. The loops of one attacker share it.
 */
public interface Protocol {
  /** The names by which TLS negotiates the versions of HTTP. */
  String ALPN_HTTP1 = "http/1.1";

  String ALPN_HTTP2 = "h2";

  /**
   * Returns the protocol of each scheme, or throws an IllegalArgumentException for bad settings.
   *
   * @param ask sends a request that is no part of any attack, and waits for its hit
   */
  static Map<Scheme, Protocol> byScheme(Settings settings, Function<Request, Hit> ask) {
    Supplier<Grpc> grpc = GrpcProtocol.descriptors(settings);
    Map<Scheme, Protocol> all = new EnumMap<>(Scheme.class);
    for (Scheme scheme : Scheme.values()) {
      all.put(
          scheme,
          switch (scheme) {
            case HTTP, HTTPS -> new HttpProtocol(scheme, settings);
            case WS, WSS -> new WebSocketProtocol(scheme, settings);
            case GRPC, GRPCS -> new GrpcProtocol(scheme, grpc, ask);
          });
    }
    return all;
  }

  /**
   * Throws an IllegalArgumentException if a request cannot be sent, as far as is known without
   * sending.
   *
   * @param isFinal false if the request is only a sample of those that a template will make
   */
  default void check(Request request, boolean isFinal) {}

  /** Does its part of {@link Protocols#prepare}. */
  default void prepare(Request request) {}

  /** Does as {@link Protocols#prepareLater} says. */
  default @Nullable CompletableFuture<String> prepareLater(Request request) {
    return null;
  }

  /** Does as {@link Protocols#encode} says. */
  default void encode(Request request) {}

  /** The versions of HTTP that it runs on, by their ALPN names, with the preferred one first. */
  List<String> versions();

  /** Whether it runs on HTTP/2: without TLS for certain, and over TLS if the server agrees. */
  default boolean prefersHttp2() {
    return versions().contains(ALPN_HTTP2);
  }

  /** Whether it can run on HTTP/3. */
  default boolean allowsHttp3() {
    return false;
  }

  /** Whether an HTTP proxy can be sent its requests, rather than asked for a tunnel. */
  default boolean allowsForwarding() {
    return false;
  }

  /** Why it cannot run on a connection whose server has not agreed to HTTP/2; null if it can. */
  default @Nullable Failure withoutHttp2() {
    return null;
  }

  /** Takes over a channel that is open and, if need be, secured. */
  Connection start(OpenChannel channel, HttpVersions http);

  /**
   * Starts servers that stand in for a target, and returns requests for them which run the code
   * that an attack will run.
   *
   * @param own the settings of the rehearsal, to which it copies the options that choose that code
   */
  List<Target> rehearse(StandInHost host, Settings.Builder own) throws IOException;
}
