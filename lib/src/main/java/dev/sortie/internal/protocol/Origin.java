package dev.sortie.internal.protocol;

import dev.sortie.internal.text.Url;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Scheme, host and port: what decides which connections can carry a request. */
public final class Origin {
  public final Scheme scheme;
  public final String host;
  public final int port;

  private final String handshake;
  private final int hash;

  private final boolean exclusive;

  /**
   * Returns the origin of a request. If it {@link #hasHandshake}, the path and headers count too.
   */
  public Origin(Url url, List<Map.Entry<String, String>> headers) {
    this(url, headers, false);
  }

  /** Returns the origin of the WebSockets to a URL that each belong to one iteration. */
  static Origin exclusive(Url url) {
    return new Origin(url, List.of(), true);
  }

  private Origin(Url url, List<Map.Entry<String, String>> headers, boolean exclusive) {
    this.exclusive = exclusive;
    scheme = Scheme.of(url);
    host = url.host();
    port = url.port();
    if (exclusive) {
      handshake = url.path();
    } else {
      handshake = scheme.hasHandshake ? url.path() + url.credentials() + headers : "";
    }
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
    return scheme.hasHandshake;
  }

  /** Whether each of this origin's connections belongs to one iteration. */
  public boolean isExclusive() {
    return exclusive;
  }

  /** Whether its connections report where each message of a body ends, by {@link Call#message}. */
  public boolean framesMessages() {
    return scheme.framesMessages;
  }

  /** Whether connections use TLS. */
  public boolean isSecure() {
    return scheme.secure;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Origin that
        && port == that.port
        && host.equals(that.host)
        && scheme == that.scheme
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
