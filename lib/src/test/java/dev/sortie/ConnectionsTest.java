package dev.sortie;

import static dev.sortie.Attacks.builder;
import static dev.sortie.Attacks.once;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sortie.hit.Hit;
import dev.sortie.pacer.Pacer;
import dev.sortie.target.Target;
import dev.sortie.target.Targets;
import dev.sortie.testing.Certificates;
import dev.sortie.testing.NameServer;
import dev.sortie.testing.RawServer;
import dev.sortie.testing.RepeatIfPaused;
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
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class ConnectionsTest {
  private static final RawServer.Script SLOW =
      (request, peer) -> {
        Thread.sleep(50);
        peer.ok();
      };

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
  @RepeatIfPaused
  @Execution(CONCURRENT)
  void requestsQueueForALimitedNumberOfConnections() throws IOException {
    try (RawServer server = new RawServer(SLOW)) {
      List<Hit> hits =
          Attacks.paced(builder().maxConnections(3), 1000, 30, Target.get(server.url()));

      assertThat(hits).hasSize(30).allMatch(Hit::succeeded);
      assertThat(hits.get(29).queued().toMillis()).isGreaterThan(300);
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
  @RepeatIfPaused
  @Execution(CONCURRENT)
  void theTimeoutRunsWhileARequestIsQueued() throws IOException {
    try (RawServer server = new RawServer((request, peer) -> peer.stall())) {
      Pacer together = request -> request < 3 ? 0 : Pacer.NEVER;
      List<Hit> hits =
          Attacks.run(
              builder().maxWorkers(2).maxConnections(1).timeout(Duration.ofMillis(200)),
              attacker ->
                  attacker.attack(Targets.of(Target.get(server.url())), together, Duration.ZERO));

      assertThat(hits)
          .hasSize(3)
          .allMatch(hit -> hit.error().startsWith("timeout ") && hit.latency().toMillis() >= 200);
      assertThat(hits.get(2).queued().plus(hits.get(2).connect()).toMillis())
          .isGreaterThanOrEqualTo(190);
    }
  }

  @Test
  @RepeatIfPaused
  @Execution(CONCURRENT)
  void idleConnectionsPastTheLimitAreClosed() throws IOException {
    try (RawServer server = new RawServer(SLOW)) {
      Pacer twoBursts = request -> request < 8 ? 0 : request < 16 ? 600_000_000 : Pacer.NEVER;
      Attacks.run(
          builder().threads(1).maxIdleConnections(2),
          attacker ->
              attacker.attack(Targets.of(Target.get(server.url())), twoBursts, Duration.ZERO));

      assertThat(
              server.requests().stream()
                  .filter(request -> request.seq() < 8)
                  .map(RawServer.Received::connection)
                  .distinct()
                  .filter(
                      connection ->
                          server.requests().stream()
                              .anyMatch(
                                  later -> later.seq() >= 8 && later.connection() == connection)))
          .hasSize(2);
    }
  }

  @Test
  @RepeatIfPaused
  @Execution(CONCURRENT)
  void connectToGoesRoundRobinAndKeepsTheHost() throws IOException {
    try (RawServer a = new RawServer(RawServer.OK);
        RawServer b = new RawServer(RawServer.OK)) {
      InetSocketAddress from = InetSocketAddress.createUnresolved("Service.test", 80);
      Attacks.paced(
          builder()
              .threads(1)
              .connectTo(from, new InetSocketAddress("127.0.0.1", a.port()))
              .connectTo(from, new InetSocketAddress("127.0.0.1", b.port())),
          200,
          500,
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
  @RepeatIfPaused
  @Execution(CONCURRENT)
  void loadIsSpreadOverTheAddressesOfANameThatWork(String transport) throws IOException {
    try (NameServer dns = new NameServer();
        RawServer a = new RawServer(RawServer.OK);
        RawServer b = new RawServer("127.0.0.2", a.port(), RawServer.OK)) {
      dns.names.put("service.test", List.of("127.0.0.1", "127.0.0.2", "127.0.0.3"));
      List<Hit> hits =
          Attacks.paced(
              builder().transport(transport).threads(1).resolvers(List.of(dns.address())),
              200,
              500,
              Target.get("http://service.test:" + a.port()));

      assertThat(hits).hasSize(100).allMatch(Hit::succeeded);
      assertThat(hits).filteredOn(hit -> hit.seq() == 0).allMatch(hit -> !hit.dns().isZero());

      assertThat(Math.min(a.requests().size(), b.requests().size())).isGreaterThan(20);
      assertThat(dns.queries).hasValue(1);
    }
  }

  @Test
  @RepeatIfPaused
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
          Attacks.paced(
              builder()
                  .threads(1)
                  .resolvers(List.of(dns.address()))
                  .dnsTtl(Duration.ofMillis(100))
                  .maxConnectionAge(Duration.ofMillis(200)),
              100,
              1000,
              Target.get("http://service.test:" + before.port()));

      assertThat(hits).allMatch(Hit::succeeded);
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
  @RepeatIfPaused
  @Execution(CONCURRENT)
  void aSlowOrEmptyLookupHoldsNoOtherRequestUp() throws IOException {
    try (NameServer dns = new NameServer();
        RawServer server = new RawServer(RawServer.OK)) {
      assertThat(once(builder().resolvers(List.of(dns.address())), "http://absent.test/").error())
          .isEqualTo("lookup absent.test: no such host");

      dns.delayMillis = 3000;
      List<Hit> hits =
          Attacks.paced(
              builder().threads(1).timeout(Duration.ofSeconds(1)).resolvers(List.of(dns.address())),
              100,
              200,
              Target.get("http://slow.test/"),
              Target.get(server.url()));
      assertThat(hits)
          .hasSize(20)
          .allMatch(
              hit -> hit.error().equals(hit.seq() % 2 == 0 ? "timeout resolving the host" : ""));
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
