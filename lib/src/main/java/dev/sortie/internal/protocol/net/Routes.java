package dev.sortie.internal.protocol.net;

import dev.sortie.internal.protocol.Diversion;
import dev.sortie.internal.protocol.Origin;
import dev.sortie.internal.protocol.Scheme;
import dev.sortie.internal.protocol.Settings;
import java.net.InetSocketAddress;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Decides where the connections for an origin go: directly, elsewhere, or through a proxy. */
final class Routes {
  /**
   * Where one connection to an origin goes.
   *
   * @param destination the origin's own address, or what {@code -connect-to} puts in its place
   * @param forwards whether the proxy is sent the requests, rather than asked for a tunnel
   */
  record Route(InetSocketAddress destination, @Nullable ProxyServer proxy, boolean forwards) {
    InetSocketAddress firstHop() {
      return proxy == null ? destination : proxy.address();
    }
  }

  private final Settings settings;
  private final Proxies proxies;
  private final Predicate<Scheme> allowsForwarding;
  private final IdentityHashMap<Diversion, AtomicInteger> turns = new IdentityHashMap<>();

  Routes(Settings settings, Predicate<Scheme> allowsForwarding) {
    this.allowsForwarding = allowsForwarding;
    this.settings = settings;
    proxies = new Proxies(settings);
    settings.connectTo.forEach(rule -> turns.put(rule, new AtomicInteger()));
  }

  /** Returns the route for one more connection. Any thread may call it. */
  Route next(Origin origin) {
    List<InetSocketAddress> destinations = destinations(origin);
    AtomicInteger turn = turns.get(diversion(origin));
    ProxyServer proxy = proxy(origin);
    return new Route(
        destinations.get(
            turn == null ? 0 : Math.floorMod(turn.getAndIncrement(), destinations.size())),
        proxy,
        proxy != null && forwards(proxy, origin));
  }

  /** Whether a proxy is sent an origin's requests, rather than asked for a tunnel. */
  boolean forwards(ProxyServer proxy, Origin origin) {
    return !proxy.isSocks() && allowsForwarding.test(origin.scheme) && diversion(origin) == null;
  }

  /** The first rule that covers an origin counts. */
  private @Nullable Diversion diversion(Origin origin) {
    for (Diversion rule : settings.connectTo) {
      if (rule.covers(origin.host, origin.port)) {
        return rule;
      }
    }
    return null;
  }

  List<InetSocketAddress> destinations(Origin origin) {
    Diversion rule = diversion(origin);
    return rule != null
        ? rule.destinations(origin.host, origin.port)
        : List.of(InetSocketAddress.createUnresolved(origin.host, origin.port));
  }

  @Nullable ProxyServer proxy(Origin origin) {
    return settings.unixSocket == null ? proxies.of(origin) : null;
  }

  boolean needsNames(Origin origin) {
    ProxyServer proxy = proxy(origin);
    List<InetSocketAddress> hops = proxy == null ? destinations(origin) : List.of(proxy.address());
    return settings.unixSocket == null
        && hops.stream().anyMatch(hop -> Resolver.fixed(hop.getHostString()) == null);
  }
}
