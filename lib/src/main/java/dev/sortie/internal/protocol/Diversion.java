package dev.sortie.internal.protocol;

import java.net.InetSocketAddress;
import java.util.List;

/**
 * A rule of {@code connect-to}: the connections for one address go to others in turn. In {@code
 * from}, {@link #ANY_HOST} and {@link #ANY_PORT} match every host and port. In {@code to}, they
 * keep the URL's own. No address is resolved.
 */
public record Diversion(InetSocketAddress from, List<InetSocketAddress> to) {
  public static final String ANY_HOST = "*";
  public static final int ANY_PORT = 0;

  /** Whether it applies to a URL's host and port. */
  public boolean covers(String host, int port) {
    return (from.getHostString().equals(ANY_HOST) || from.getHostString().equalsIgnoreCase(host))
        && (from.getPort() == ANY_PORT || from.getPort() == port);
  }

  /** Returns where the connections for a host and port that it covers go. */
  public List<InetSocketAddress> destinations(String host, int port) {
    return to.stream()
        .map(
            each ->
                InetSocketAddress.createUnresolved(
                    each.getHostString().equals(ANY_HOST) ? host : each.getHostString(),
                    each.getPort() == ANY_PORT ? port : each.getPort()))
        .toList();
  }
}
