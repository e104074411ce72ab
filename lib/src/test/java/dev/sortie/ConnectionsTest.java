package dev.sortie;

import static dev.sortie.Attacks.builder;
import static dev.sortie.Attacks.once;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sortie.hit.Hit;
import dev.sortie.pacer.Pacer;
import dev.sortie.pacer.Rate;
import dev.sortie.target.Target;
import dev.sortie.target.Targets;
import dev.sortie.testing.Certificates;
import dev.sortie.testing.NameServer;
import dev.sortie.testing.RawServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class ConnectionsTest {
  /** Answers nothing until so many requests are in flight, and then takes 50 ms for each. */
  private static RawServer.Script slowOnceThereAre(int requests) {
    CountDownLatch arrived = new CountDownLatch(requests);
    return (request, peer) -> {
      arrived.countDown();
      arrived.await();
      Thread.sleep(50);
      peer.ok();
    };
  }

  @Test
  void withoutKeepAliveEachRequestHasItsOwnConnection() throws IOException {
    try (RawServer server = new RawServer(RawServer.OK)) {
      assertThat(Attacks.closedLoop(builder().keepAlive(false), 4, 40, Target.get(server.url())))
          .hasSize(40)
          .allMatch(Hit::succeeded);
      assertThat(server.requests())
          .allMatch(
              request ->
                  request.turn() == 0 && request.headers("Connection").equals(List.of("close")));
    }
  }

  @Test
  @Execution(CONCURRENT)
  void requestsQueueForALimitedNumberOfConnections() throws IOException {
    try (RawServer server = new RawServer(slowOnceThereAre(3))) {
      List<Hit> hits =
          Attacks.paced(builder().maxConnections(3), 1000, 30, Target.get(server.url()));

      assertThat(hits).hasSize(30).allMatch(Hit::succeeded).anyMatch(hit -> !hit.queued().isZero());
      // Some connection takes ten requests or more. If this machine pauses, the wait shows as lag.
      assertThat(hits)
          .anyMatch(hit -> hit.lag().plus(hit.queued()).plus(hit.connect()).toMillis() > 400);
      assertThat(server.connections()).isEqualTo(3);
    }
  }

  @Test
  void eachOfSeveralHostsGetsItsWholeLimit() throws IOException {
    CountDownLatch bothFull = new CountDownLatch(64);
    RawServer.Script held =
        (request, peer) -> {
          bothFull.countDown();
          bothFull.await();
          peer.ok();
        };
    try (RawServer a = new RawServer(held);
        RawServer b = new RawServer(held)) {
      Attacks.paced(
          builder().threads(2).maxConnections(32),
          1000,
          100,
          Target.get(a.url()),
          Target.get(b.url()));

      assertThat(List.of(a.connections(), b.connections())).containsOnly(32);
    }
  }

  @Test
  @Execution(CONCURRENT)
  void idleConnectionsPastTheLimitAreClosed() throws IOException {
    try (RawServer server = new RawServer(slowOnceThereAre(8));
        Attacker attacker = builder().threads(1).maxIdleConnections(2).build()) {
      Pacer burstThenQuiet = request -> request < 8 ? 0 : Duration.ofHours(1).toNanos();
      Attack attack =
          attacker.attack(Targets.of(Target.get(server.url())), burstThenQuiet, Duration.ZERO);
      AtomicInteger hits = new AtomicInteger();
      attack.forEach(
          hit -> {
            if (hits.incrementAndGet() == 8) {
              Attacks.await(() -> server.openConnections() <= 2);
              Attacks.sleep(100);
              assertThat(server.openConnections()).isEqualTo(2);
              attack.stop();
            }
          });

      assertThat(hits).hasValue(8);
      assertThat(server.connections()).isEqualTo(8);
    }
  }

  @Test
  @Execution(CONCURRENT)
  void connectToGoesRoundRobinAndKeepsTheHost() throws IOException {
    try (RawServer a = new RawServer(RawServer.OK);
        RawServer b = new RawServer(RawServer.OK)) {
      InetSocketAddress from = InetSocketAddress.createUnresolved("Service.test", 80);
      Attacks.closedLoop(
          builder()
              .threads(1)
              .connectTo(from, new InetSocketAddress("127.0.0.1", a.port()))
              .connectTo(from, new InetSocketAddress("127.0.0.1", b.port())),
          1,
          100,
          Target.get("http://service.test/"));

      assertThat(List.of(a.requests(), b.requests()))
          .allSatisfy(
              requests ->
                  assertThat(requests)
                      .hasSizeBetween(25, 75)
                      .allMatch(
                          request -> request.headers("Host").equals(List.of("service.test"))));
    }
  }

  @Test
  void localAddressesTakeTurns() throws IOException {
    Set<String> seen = ConcurrentHashMap.newKeySet();
    try (RawServer server =
        new RawServer(
            (request, peer) -> {
              seen.add(peer.socket().getInetAddress().getHostAddress());
              peer.ok();
            })) {
      Attacks.closedLoop(
          builder()
              .keepAlive(false)
              .localAddresses(
                  List.of(InetAddress.getByName("127.0.0.7"), InetAddress.getByName("127.0.0.8"))),
          1,
          4,
          Target.get(server.url()));

      assertThat(seen).containsOnly("127.0.0.7", "127.0.0.8");
    }
  }

  @ParameterizedTest
  @MethodSource("dev.sortie.Attacks#transports")
  void aUnixSocketTakesThePlaceOfTheHost(String transport, @TempDir Path folder) throws Exception {
    try (java.nio.channels.ServerSocketChannel listener =
        java.nio.channels.ServerSocketChannel.open(StandardProtocolFamily.UNIX)
            .bind(UnixDomainSocketAddress.of(folder.resolve("s")))) {
      FutureTask<String> served =
          new FutureTask<>(
              () -> {
                try (java.nio.channels.SocketChannel client = listener.accept()) {
                  ByteBuffer request = ByteBuffer.allocate(1000);
                  client.read(request);
                  client.write(UTF_8.encode("HTTP/1.1 204 No Content\r\n\r\n"));
                  return UTF_8.decode(request.flip()).toString();
                }
              });
      new Thread(served).start();

      assertThat(
              once(
                      builder().transport(transport).unixSocket(folder.resolve("s")),
                      "http://service.test/x")
                  .code())
          .isEqualTo(204);
      assertThat(served.get()).startsWith("GET /x HTTP/1.1\r\nHost: service.test\r\n");
    }
  }

  @Test
  void ipv6WorksAndAFamilyCanBeForced() throws IOException {
    try (RawServer server = new RawServer("::1", 0, RawServer.OK)) {
      String url = "http://[::1]:" + server.port();
      assertThat(once(builder().addressFamily(StandardProtocolFamily.INET6), url).error())
          .isEmpty();
      assertThat(server.requests().get(0).headers("Host"))
          .containsExactly("[::1]:" + server.port());
      assertThat(once(builder().addressFamily(StandardProtocolFamily.INET), url).error())
          .endsWith("no address of the family that -4, -6 or -laddr asks for");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"127.0.0.1", "::1"})
  void localhostWorksWhicheverFamilyListens(String address) throws IOException {
    try (RawServer server = new RawServer(address, 0, RawServer.OK);
        NameServer dns = new NameServer()) {
      assertThat(
              Attacks.closedLoop(
                  builder().keepAlive(false).resolvers(List.of(dns.address())),
                  2,
                  10,
                  Target.get("http://localhost:" + server.port()),
                  Target.get("http://:" + server.port())))
          .extracting(Hit::error)
          .containsOnly("");
    }
  }

  @ParameterizedTest
  @MethodSource("dev.sortie.Attacks#transports")
  @Execution(CONCURRENT)
  void loadIsSpreadOverTheAddressesOfANameThatWork(String transport) throws IOException {
    try (NameServer dns = new NameServer();
        RawServer a = new RawServer(RawServer.OK);
        RawServer b = new RawServer("127.0.0.2", a.port(), RawServer.OK)) {
      dns.names.put("service.test", List.of("127.0.0.1", "127.0.0.2", "127.0.0.3"));
      List<Hit> hits =
          Attacks.closedLoop(
              builder().transport(transport).threads(1).resolvers(List.of(dns.address())),
              1,
              100,
              Target.get("http://service.test:" + a.port()));

      assertThat(hits).hasSize(100).allMatch(Hit::succeeded);
      assertThat(hits).filteredOn(hit -> hit.seq() == 0).allMatch(hit -> !hit.dns().isZero());

      assertThat(Math.min(a.requests().size(), b.requests().size())).isGreaterThan(20);
      assertThat(dns.queries).hasValue(1);
    }
  }

  @Test
  @Execution(CONCURRENT)
  void loadFollowsANameWhenConnectionsAgeAndAnswersExpire() throws IOException {
    try (NameServer dns = new NameServer();
        RawServer before =
            new RawServer(
                (request, peer) -> {
                  dns.names.put("service.test", List.of("127.0.0.2"));
                  peer.ok();
                });
        RawServer after = new RawServer("127.0.0.2", before.port(), RawServer.OK)) {
      dns.names.put("service.test", List.of("127.0.0.1"));
      List<Hit> hits =
          Attacks.run(
              builder()
                  .threads(1)
                  .resolvers(List.of(dns.address()))
                  .dnsTtl(Duration.ofMillis(100))
                  .maxConnectionAge(Duration.ofMillis(200)),
              attacker -> {
                Attack attack =
                    attacker.attack(
                        Targets.of(Target.get("http://service.test:" + before.port())),
                        Pacer.constant(Rate.perSecond(100)),
                        Duration.ofSeconds(20));
                return attack.peek(
                    hit -> {
                      if (after.requests().size() > 50) {
                        attack.stop();
                      }
                    });
              });

      assertThat(hits).allMatch(Hit::succeeded);
      assertThat(before.requests()).isNotEmpty();
      assertThat(after.requests()).hasSizeGreaterThan(50);
    }
  }

  @Test
  void aNegativeTtlAsksForEveryConnection() throws IOException {
    try (NameServer dns = new NameServer();
        RawServer server = new RawServer(RawServer.OK)) {
      dns.names.put("service.test", List.of("127.0.0.1"));
      Attacks.closedLoop(
          builder().keepAlive(false).resolvers(List.of(dns.address())).dnsTtl(Duration.ofNanos(-1)),
          1,
          5,
          Target.get("http://service.test:" + server.port()));

      assertThat(dns.queries).hasValue(5);
    }
  }

  @Test
  @Execution(CONCURRENT)
  void aSlowLookupHoldsNoOtherRequestUp() throws IOException {
    try (NameServer dns = new NameServer();
        RawServer server = new RawServer(RawServer.OK)) {
      // The name server answers only after the ten requests that need no lookup have ended.
      dns.gate = new CountDownLatch(10);
      Targets targets = Targets.of(Target.get("http://absent.test/"), Target.get(server.url()));
      List<Hit> hits =
          Attacks.run(
              builder().threads(1).resolvers(List.of(dns.address())),
              attacker ->
                  attacker
                      .attack(targets, Pacer.constant(Rate.perSecond(100)), Duration.ZERO)
                      .limit(20)
                      .peek(hit -> dns.gate.countDown()));

      assertThat(hits)
          .hasSize(20)
          .allSatisfy(
              hit ->
                  assertThat(hit.error())
                      .isEqualTo(hit.seq() % 2 == 0 ? "lookup absent.test: no such host" : ""));
    }
  }

  @Test
  @Execution(CONCURRENT)
  void aLookupWithoutAnAnswerTimesOut() throws IOException {
    try (NameServer dns = new NameServer()) {
      dns.gate = new CountDownLatch(1);

      assertThat(
              once(
                      builder().timeout(Attacks.STALL_TIMEOUT).resolvers(List.of(dns.address())),
                      "http://slow.test/")
                  .error())
          .isEqualTo("timeout resolving the host");
    }
  }

  @Test
  void anHttpProxyForwardsPlainRequests() throws IOException {
    try (RawServer proxy = new RawServer(RawServer.OK)) {
      assertThat(
              once(
                      builder()
                          .proxy("http://user:secret@127.0.0.1:" + proxy.port())
                          .proxyHeader("X-Tunnel", "1"),
                      "http://service.test/a?b")
                  .error())
          .isEmpty();
      assertThat(proxy.requests().get(0).head())
          .startsWith("GET http://service.test/a?b HTTP/1.1\r\nHost: service.test")
          .contains("Proxy-Authorization: Basic dXNlcjpzZWNyZXQ=")
          .doesNotContain("X-Tunnel");
    }
  }

  @Test
  void httpsGoesThroughATunnel() throws Exception {
    try (RawServer server =
            RawServer.tls(Certificates.SERVER.context(), socket -> {}, RawServer.OK);
        RawServer proxy =
            new RawServer(
                (request, peer) -> {
                  if (request.headers("X-Tunnel").isEmpty()) {
                    peer.respond("407 Proxy Authentication Required", "");
                    return;
                  }
                  try (Socket onward = new Socket("127.0.0.1", server.port())) {
                    peer.write("HTTP/1.1 200 Connected\r\n\r\n");
                    new Thread(
                            new FutureTask<>(
                                () ->
                                    onward
                                        .getInputStream()
                                        .transferTo(peer.socket().getOutputStream())))
                        .start();
                    peer.socket().getInputStream().transferTo(onward.getOutputStream());
                  }
                })) {
      Map<String, String> environment = Map.of("https_proxy", "127.0.0.1:" + proxy.port());
      assertThat(
              once(
                      builder().proxyEnvironment(environment).proxyHeader("X-Tunnel", "1"),
                      "https://service.test/")
                  .error())
          .isEmpty();
      assertThat(proxy.requests().get(0).line()).isEqualTo("CONNECT service.test:443 HTTP/1.1");
      assertThat(server.requests().get(0).head()).doesNotContain("X-Tunnel");
      assertThat(once(builder().proxyEnvironment(environment), "https://service.test/").error())
          .isEqualTo("proxy: the tunnel was refused: 407 Proxy Authentication Required");
      assertThat(
              once(builder().proxy("socks5://127.0.0.1:" + RawServer.freePort()), server.url())
                  .error())
          .isEqualTo("proxy: connection refused");
    }
  }
}
