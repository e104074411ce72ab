package dev.sortie;

import static java.util.Objects.requireNonNull;

import dev.sortie.internal.protocol.Origin;
import dev.sortie.internal.protocol.Settings;
import dev.sortie.internal.protocol.grpc.Grpc;
import dev.sortie.internal.protocol.net.ClassPath;
import dev.sortie.internal.text.Durations;
import dev.sortie.internal.text.HeaderBlock;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardProtocolFamily;
import java.nio.file.Path;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * The options of an {@link Attacker}. Their order does not matter. A value that is out of range is
 * an {@link IllegalArgumentException}.
 */
public final class AttackerBuilder {
  private final Settings.Builder settings;

  AttackerBuilder() {
    this(new Settings.Builder());
    settings.proxyEnvironment = System.getenv();
  }

  AttackerBuilder(Settings.Builder settings) {
    this.settings = settings;
  }

  /** Names the attacks, in each hit and in the header {@code X-Sortie-Attack}. */
  public AttackerBuilder name(String name) {
    HeaderBlock.check("X-Sortie-Attack", name);
    settings.name = name;
    return this;
  }

  /** The most event loops of an attack; by default one for each core. */
  public AttackerBuilder threads(int count) {
    settings.threads = atLeast(1, count);
    return this;
  }

  /**
   * Forces {@code io_uring}, {@code epoll}, {@code kqueue} or {@code nio}; by default {@code auto}.
   */
  public AttackerBuilder transport(String name) {
    settings.transport = requireNonNull(name);
    return this;
  }

  /** The requests in flight in a closed loop, unless {@link #maxWorkers} is set; by default 10. */
  public AttackerBuilder workers(int count) {
    settings.workers = atLeast(1, count);
    return this;
  }

  /** The most requests in flight; by default 0, no limit. Waiting for a worker is latency. */
  public AttackerBuilder maxWorkers(int count) {
    settings.maxWorkers = atLeast(0, count);
    return this;
  }

  /** One deadline over a request's whole latency; by default 30 s. Zero means none. */
  public AttackerBuilder timeout(Duration timeout) {
    settings.timeoutNanos = Durations.checkedNanos("the timeout", timeout);
    return this;
  }

  /** The most redirects to follow; by default 10. With -1 the redirect itself is the hit. */
  public AttackerBuilder redirects(int count) {
    settings.redirects = atLeast(-1, count);
    return this;
  }

  /** The bytes of each response body to keep; by default -1, all up to 32 MiB. */
  public AttackerBuilder maxBody(long bytes) {
    if (bytes < -1) {
      throw new IllegalArgumentException("it must be -1 or more, but is " + bytes);
    }
    settings.maxBody = bytes;
    return this;
  }

  /**
   * Adds a response header whose values hits record as stars. Cookies, checks and hooks still see
   * them.
   */
  public AttackerBuilder redactHeader(String name) {
    HeaderBlock.check(name, "");
    settings.redactedHeaders =
        Set.copyOf(
            Stream.concat(settings.redactedHeaders.stream(), Stream.of(HeaderBlock.canonical(name)))
                .toList());
    return this;
  }

  /**
   * The share of requests, from 0 to 1, that carry a W3C {@code traceparent} and record its id; by
   * default 0.
   */
  public AttackerBuilder traceShare(double share) {
    if (!(share >= 0 && share <= 1)) {
      throw new IllegalArgumentException("it must be from 0 to 1, but is " + share);
    }
    settings.traceShare = share;
    return this;
  }

  /** Whether to ask for gzip and unpack it, as by default, for targets without Accept-Encoding. */
  public AttackerBuilder compression(boolean on) {
    settings.compression = on;
    return this;
  }

  /** Whether to send bodies without a length: on HTTP/1.1, in chunks. */
  public AttackerBuilder chunked(boolean on) {
    settings.chunked = on;
    return this;
  }

  /** Whether a connection carries more than one request, as by default. */
  public AttackerBuilder keepAlive(boolean on) {
    settings.keepAlive = on;
    return this;
  }

  /** The most idle connections kept to a host; by default 10,000. */
  public AttackerBuilder maxIdleConnections(int count) {
    settings.maxIdleConnections = atLeast(1, count);
    return this;
  }

  /** The most open connections to a host; by default 0, no limit. */
  public AttackerBuilder maxConnections(int count) {
    settings.maxConnections = atLeast(0, count);
    return this;
  }

  /** A deadline for opening a connection, TLS included; by default zero, only the timeout. */
  public AttackerBuilder connectTimeout(Duration timeout) {
    settings.connectTimeoutNanos = Durations.checkedNanos("the connect timeout", timeout);
    return this;
  }

  /** The age at which a connection takes no more requests; by default zero, no limit. */
  public AttackerBuilder maxConnectionAge(Duration age) {
    settings.maxConnectionAgeNanos = Durations.checkedNanos("the age", age);
    return this;
  }

  /** Whether to offer HTTP/2 to https servers, as by default. */
  public AttackerBuilder http2(boolean on) {
    settings.http2 = on;
    return this;
  }

  /** Whether to speak HTTP/2 to http servers, by prior knowledge. */
  public AttackerBuilder h2c(boolean on) {
    settings.h2c = on;
    return this;
  }

  /** Whether to speak HTTP/3, and nothing else. Every target must then be https. */
  public AttackerBuilder http3(boolean on) {
    settings.http3 = on;
    return this;
  }

  /** Whether a WebSocket message's hit runs to the reply, as by default, or ends at the write. */
  public AttackerBuilder webSocketReplies(boolean on) {
    settings.webSocketReplies = on;
    return this;
  }

  /** Whether to wait for a WebSocket server to speak first, and not take that for a reply. */
  public AttackerBuilder webSocketGreeting(boolean on) {
    settings.webSocketGreeting = on;
    return this;
  }

  /**
   * Adds protobuf descriptors, as {@code protoc --include_imports -o} writes them, for gRPC in
   * JSON.
   */
  public AttackerBuilder protoSet(byte[] descriptors) {
    try {
      Grpc.checkDescriptors(descriptors);
    } catch (NoClassDefFoundError e) {
      throw ClassPath.missing(e);
    }
    settings.protoSets =
        Stream.concat(settings.protoSets.stream(), Stream.of(descriptors.clone())).toList();
    return this;
  }

  /**
   * The most requests at once on an HTTP/2 or HTTP/3 connection; by default 0, the server's limit.
   */
  public AttackerBuilder maxStreams(int count) {
    settings.maxStreams = atLeast(0, count);
    return this;
  }

  /** The addresses that connections come from, in turn. */
  public AttackerBuilder localAddresses(List<InetAddress> addresses) {
    settings.localAddresses = List.copyOf(addresses);
    return this;
  }

  /** A socket to connect to in place of every URL's host, and of any proxy. */
  public AttackerBuilder unixSocket(Path path) {
    settings.unixSocket = requireNonNull(path);
    return this;
  }

  /**
   * Adds a destination that takes the place of a URL's host and port. Several for one go
   * round-robin. The Host header and the TLS name stay the URL's.
   */
  public AttackerBuilder connectTo(InetSocketAddress from, InetSocketAddress to) {
    Map<String, List<InetSocketAddress>> all = new HashMap<>(settings.connectTo);
    all.merge(
        Origin.address(from.getHostString().toLowerCase(Locale.ROOT), from.getPort()),
        List.of(InetSocketAddress.createUnresolved(to.getHostString(), to.getPort())),
        (earlier, later) -> Stream.concat(earlier.stream(), later.stream()).toList());
    settings.connectTo = all;
    return this;
  }

  /** Connects only over INET or only over INET6. */
  public AttackerBuilder addressFamily(StandardProtocolFamily family) {
    if (family != StandardProtocolFamily.INET && family != StandardProtocolFamily.INET6) {
      throw new IllegalArgumentException("the family must be INET or INET6");
    }
    settings.family = family;
    return this;
  }

  /**
   * How long to keep a name's addresses; by default zero, for good. Negative means not at all.
   * After a positive time the name is looked up again, and connections to addresses that are gone
   * are retired.
   */
  public AttackerBuilder dnsTtl(Duration ttl) {
    settings.dnsTtlNanos =
        ttl.isNegative()
            ? 0
            : ttl.isZero() ? Long.MAX_VALUE : Durations.checkedNanos("the TTL", ttl);
    return this;
  }

  /** The name servers to ask in place of the system's. */
  public AttackerBuilder resolvers(List<InetSocketAddress> servers) {
    if (servers.stream().anyMatch(InetSocketAddress::isUnresolved)) {
      throw new IllegalArgumentException("a name server must be given by its IP address");
    }
    settings.resolvers = List.copyOf(servers);
    return this;
  }

  /**
   * An {@code http://}, {@code https://} or {@code socks5://} proxy for all targets, in place of
   * the environment's.
   */
  public AttackerBuilder proxy(String url) {
    settings.proxy = requireNonNull(url);
    return this;
  }

  /**
   * Where to look up HTTP_PROXY, HTTPS_PROXY and NO_PROXY; by default the process's environment.
   */
  public AttackerBuilder proxyEnvironment(Map<String, String> variables) {
    settings.proxyEnvironment = Map.copyOf(variables);
    return this;
  }

  /** Adds a header to the CONNECT requests that a proxy is sent. */
  public AttackerBuilder proxyHeader(String name, String value) {
    HeaderBlock.check(name, value);
    settings.proxyHeaders =
        Stream.concat(settings.proxyHeaders.stream(), Stream.of(Map.entry(name, value.trim())))
            .toList();
    return this;
  }

  /** Whether to accept any certificate for any name. */
  public AttackerBuilder insecure(boolean on) {
    settings.insecure = on;
    return this;
  }

  /** The certificates to trust in place of the system's. */
  public AttackerBuilder rootCertificates(List<X509Certificate> roots) {
    settings.rootCertificates = List.copyOf(roots);
    return this;
  }

  /** The key and the chain, leaf first, to show a server that asks for them. */
  public AttackerBuilder clientCertificate(PrivateKey key, List<X509Certificate> chain) {
    if (chain.isEmpty()) {
      throw new IllegalArgumentException("the chain must hold a certificate");
    }
    settings.clientKey = requireNonNull(key);
    settings.clientChain = List.copyOf(chain);
    return this;
  }

  /** Whether new connections resume earlier TLS sessions; by default they do not. */
  public AttackerBuilder sessionTickets(boolean on) {
    settings.sessionTickets = on;
    return this;
  }

  /** The name to send in the TLS handshake and to verify, in place of the URL's host. */
  public AttackerBuilder serverName(String name) {
    if (!name.matches("[A-Za-z0-9]([A-Za-z0-9.-]*[A-Za-z0-9])?")) {
      throw new IllegalArgumentException("expected a host name, without scheme or port");
    }
    settings.serverName = name;
    return this;
  }

  /** The cipher suites to offer, by their IANA names. A TLS version with none is not offered. */
  public AttackerBuilder ciphers(List<String> suites) {
    settings.ciphers = List.copyOf(suites);
    return this;
  }

  /**
   * Returns the attacker.
   *
   * @throws IllegalArgumentException if the transport, a proxy's URL or the TLS options cannot work
   */
  public Attacker build() {
    ClassPath.checkNetty();
    return ClassPath.explaining(() -> new Attacker(settings.build()));
  }

  Settings settings() {
    return settings.build();
  }

  private static int atLeast(int least, int value) {
    if (value < least) {
      throw new IllegalArgumentException("it must be " + least + " or more, but is " + value);
    }
    return value;
  }
}
