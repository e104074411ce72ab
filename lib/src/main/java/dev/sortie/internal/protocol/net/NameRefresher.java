package dev.sortie.internal.protocol.net;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.sortie.internal.protocol.ConnectionListener;
import io.netty.channel.Channel;
import io.netty.channel.EventLoop;
import java.net.InetAddress;
import java.util.HashMap;
import java.util.Map;

/**
 * Looks a host name up again each time that its addresses expire, for as long as one event loop has
 * connections to it. Those to an address that is gone are retired, so that the load moves.
 */
final class NameRefresher {
  /** With a shorter TTL, the lookups would be a load of their own. */
  private static final long SHORTEST_NANOS = 100_000_000;

  private final Resolver resolver;
  private final EventLoop loop;
  private final long ttlNanos;
  private final Map<String, Map<ConnectionListener, InetAddress>> byHost = new HashMap<>();

  NameRefresher(Resolver resolver, EventLoop loop, long ttlNanos) {
    this.resolver = resolver;
    this.loop = loop;
    this.ttlNanos = ttlNanos;
  }

  /** Follows the name by which a connection was opened, until that closes. */
  void follow(String host, InetAddress address, Channel channel, ConnectionListener listener) {
    if (ttlNanos == 0 || ttlNanos == Long.MAX_VALUE || Resolver.fixed(host) != null) {
      return;
    }
    if (byHost.putIfAbsent(host, new HashMap<>()) == null) {
      refreshLater(host);
    }
    Map<ConnectionListener, InetAddress> open = requireNonNull(byHost.get(host));
    open.put(listener, address);
    channel.closeFuture().addListener(closed -> open.remove(listener));
  }

  private void refreshLater(String host) {
    loop.schedule(() -> refresh(host), Math.max(SHORTEST_NANOS, ttlNanos), NANOSECONDS);
  }

  private void refresh(String host) {
    Map<ConnectionListener, InetAddress> open = requireNonNull(byHost.get(host));
    if (open.isEmpty()) {
      byHost.remove(host);
      return;
    }
    resolver.resolve(
        host,
        (addresses, error) -> {
          // A lookup that fails says nothing against the connections that work.
          if (!addresses.isEmpty()) {
            Map.copyOf(open)
                .forEach(
                    (listener, address) -> listener.lookedUpAgain(addresses.contains(address)));
          }
          refreshLater(host);
        });
  }
}
