package dev.sortie.internal.protocol;

import dev.sortie.internal.text.Url;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Scheme, host and port: what decides which connections can carry a request. */
public final class Origin {
  public final String scheme;
  public final String host;
  public final int port;

  private final String handshake;
  private final int hash;
  private final boolean secure;
  private final boolean grpc;
  private final boolean exclusive;

  /**
   * Returns the origin of a request. A WebSocket is bound to the path and headers of its handshake
   * too.
   */
  public Origin(Url url, List<Map.Entry<String, String>> headers) {
    this(url, url.isWebSocket() ? url.path() + url.credentials() + headers : "", false);
  }

  /** Returns the origin of the WebSockets to a URL that each belong to one iteration. */
  static Origin exclusive(Url url) {
    return new Origin(url, url.path(), true);
  }

  private Origin(Url url, String handshake, boolean exclusive) {
    this.handshake = handshake;
    this.exclusive = exclusive;
    scheme = url.scheme();
    host = url.host();
    port = url.port();
    secure = url.isSecure();
    grpc = url.isGrpc();
    hash = 31 * (31 * host.hashCode() + handshake.hashCode()) + port;
  }

  /** Returns {@code host:port}, with brackets around an IPv6 address. */
  public static String address(String host, int port) {
    return (host.contains(":") ? "[" + host + "]" : host) + ":" + port;
  }

  /**
   * Whether this origin's connections send a request's path and headers once, in a handshake, and
   * then serve only that path and those headers.
   */
  public boolean hasHandshake() {
    return !handshake.isEmpty();
  }

  /** Whether each of this origin's connections belongs to one iteration. */
  public boolean isExclusive() {
    return exclusive;
  }

  /** Whether this origin's requests are gRPC calls. */
  public boolean isGrpc() {
    return grpc;
  }

  /** Whether connections use TLS. */
  public boolean isSecure() {
    return secure;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Origin that
        && port == that.port
        && host.equals(that.host)
        && scheme.equals(that.scheme)
        && handshake.equals(that.handshake);
  }

  @Override
  public int hashCode() {
    return hash;
  }

  @Override
  public String toString() {
    return scheme + "://" + address(host, port);
  }
}
