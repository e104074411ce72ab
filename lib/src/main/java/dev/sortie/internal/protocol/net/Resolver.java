package dev.sortie.internal.protocol.net;

import dev.sortie.internal.protocol.Settings;
import io.netty.channel.EventLoop;
import io.netty.channel.socket.SocketChannel;
import io.netty.resolver.ResolvedAddressTypes;
import io.netty.resolver.dns.DnsErrorCauseException;
import io.netty.resolver.dns.DnsNameResolver;
import io.netty.resolver.dns.DnsNameResolverBuilder;
import io.netty.resolver.dns.DnsNameResolverException;
import io.netty.resolver.dns.NoopDnsCache;
import io.netty.resolver.dns.NoopDnsCnameCache;
import io.netty.resolver.dns.SequentialDnsServerAddressStreamProvider;
import io.netty.util.NetUtil;
import java.net.InetAddress;
import java.net.StandardProtocolFamily;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Looks up host names for one event loop without blocking it, and caches the answers. */
final class Resolver {
  /** Receives a lookup's result: its addresses, or none and an error. */
  interface Listener {
    void resolved(List<InetAddress> addresses, String error);
  }

  private record Answer(List<InetAddress> addresses, long atNanos) {}

  private static final int MAX_NAMES = 10_000;

  private final Settings settings;
  private final Transport transport;
  private final EventLoop loop;
  private final Map<String, Answer> answers = new HashMap<>();
  private final Map<String, List<Listener>> pending = new HashMap<>();
  private @Nullable DnsNameResolver dns;

  Resolver(Settings settings, Transport transport, EventLoop loop) {
    this.settings = settings;
    this.transport = transport;
    this.loop = loop;
  }

  /** Parses a host that is an IP address; null if it is a name. */
  static @Nullable InetAddress literal(String host) {
    if (host.contains("%") && NetUtil.isValidIpV6Address(host)) {
      try {
        // Looks up only the zone's network interface; no DNS query is made.
        return InetAddress.getByName(host);
      } catch (UnknownHostException e) {
        return NetUtil.createInetAddressFromIpAddressString(host);
      }
    }
    return NetUtil.createInetAddressFromIpAddressString(host);
  }

  /** Returns the addresses of a host if no lookup is needed for them, and otherwise null. */
  @Nullable List<InetAddress> known(String host) {
    Answer answer = answers.get(host);
    if (answer != null) {
      return System.nanoTime() - answer.atNanos() < settings.dnsTtlNanos
          ? answer.addresses()
          : null;
    }
    return fixed(host);
  }

  /**
   * Returns the addresses of an IP literal, or of localhost, which by RFC 6761 is never sent to
   * name servers; null for any other host.
   */
  static @Nullable List<InetAddress> fixed(String host) {
    if (host.equals("localhost") || host.endsWith(".localhost")) {
      return List.of(NetUtil.LOCALHOST4, NetUtil.LOCALHOST6);
    }
    InetAddress literal = literal(host);
    return literal == null ? null : List.of(literal);
  }

  /** The addresses that a host had when it was last looked up; none if it never was. */
  List<InetAddress> latest(String host) {
    Answer answer = answers.get(host);
    return answer == null ? List.of() : answer.addresses();
  }

  /** Looks a name up. Lookups of one name are shared, unless nothing is to be cached. */
  void resolve(String host, Listener listener) {
    List<Listener> others = settings.dnsTtlNanos == 0 ? null : pending.get(host);
    if (others != null) {
      others.add(listener);
      return;
    }
    io.netty.util.concurrent.Future<List<InetAddress>> lookup = dns().resolveAll(host);
    List<Listener> listeners = new ArrayList<>(List.of(listener));
    pending.put(host, listeners);
    lookup.addListener(
        done -> {
          pending.remove(host);
          List<InetAddress> addresses =
              lookup.isSuccess() ? lookup.getNow().stream().distinct().toList() : List.of();
          if (!addresses.isEmpty()) {
            if (answers.size() >= MAX_NAMES) {
              answers.clear();
            }
            answers.put(host, new Answer(addresses, System.nanoTime()));
          }
          String error = addresses.isEmpty() ? describe(lookup.cause()) : "";
          listeners.forEach(each -> each.resolved(addresses, error));
        });
  }

  private static String describe(@Nullable Throwable failure) {
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      if (cause instanceof DnsNameResolverException) {
        return "the name server did not answer";
      } else if (cause instanceof DnsErrorCauseException answered
          && answered.getCode().intValue() != 3) {
        return "the name server failed or refused";
      }
    }
    return "no such host";
  }

  /**
   * Returns Netty's resolver. The first call makes it, which reads the system's files and opens a
   * socket.
   */
  DnsNameResolver dns() {
    if (dns == null) {
      DnsNameResolverBuilder builder =
          new DnsNameResolverBuilder(loop)
              .datagramChannelFactory(transport::datagram)
              .socketChannelFactory(() -> (SocketChannel) transport.socket(null))
              .resolveCache(NoopDnsCache.INSTANCE)
              .cnameCache(NoopDnsCnameCache.INSTANCE)
              .completeOncePreferredResolved(false)
              .resolvedAddressTypes(
                  settings.family == null
                      ? ResolvedAddressTypes.IPV4_PREFERRED
                      : settings.family == StandardProtocolFamily.INET
                          ? ResolvedAddressTypes.IPV4_ONLY
                          : ResolvedAddressTypes.IPV6_ONLY);
      if (!settings.resolvers.isEmpty()) {
        builder.nameServerProvider(
            new SequentialDnsServerAddressStreamProvider(settings.resolvers));
      }
      // The system's resolver lets this variable take the place of its search domains.
      String search = System.getenv("LOCALDOMAIN");
      if (search != null && !search.isBlank()) {
        builder.searchDomains(List.of(search.strip().split("\\s+")));
      }
      dns = builder.build();
    }
    return dns;
  }
}
