package dev.sortie;

import static dev.sortie.testing.WebSocketFrames.FINAL;
import static dev.sortie.testing.WebSocketFrames.PING;
import static dev.sortie.testing.WebSocketFrames.TEXT;
import static dev.sortie.testing.WebSocketFrames.frame;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sortie.hit.Hit;
import dev.sortie.internal.protocol.net.Transport;
import dev.sortie.pacer.Pacer;
import dev.sortie.pacer.Rate;
import dev.sortie.target.Target;
import dev.sortie.target.Targets;
import dev.sortie.testing.Certificates;
import dev.sortie.testing.Http2Server;
import dev.sortie.testing.RawServer;
import dev.sortie.testing.Samples;
import dev.sortie.testing.WebSocketFrames;
import io.netty.buffer.Unpooled;
import io.netty.handler.codec.http2.DefaultHttp2Headers;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2Headers;
import io.netty.util.ResourceLeakDetector;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Whatever the server does, each request yields one hit, with the error of what was done to it. */
class FaultMixTest {
  private static final int REQUESTS = 600;

  /** Stalls wait this out, side by side, and every other response must come within it. */
  private static final Duration TIMEOUT = Duration.ofSeconds(12);

  private enum Fault {
    NONE(""),
    RESET("connection reset by peer"),
    CLOSE("connection closed before the response"),
    STALL("timeout waiting for the response"),
    GARBAGE("malformed response: not HTTP/1.1"),
    SHORT("connection closed within the response body"),
    BAD_CHUNK("malformed response: bad chunk size"),
    ENDLESS_HEADERS("response headers are larger than the limit of 1 MiB"),
    ENDLESS_BODY("timeout reading the response body"),
    BOMB("");

    final String error;

    Fault(String error) {
      this.error = error;
    }
  }

  private static final List<String> LEAKS = new CopyOnWriteArrayList<>();
  private static final java.util.logging.Logger NETTY =
      java.util.logging.Logger.getLogger("io.netty");
  private static final java.util.logging.Handler RECORDER =
      new java.util.logging.StreamHandler() {
        @Override
        public void publish(java.util.logging.LogRecord record) {
          if (record.getLevel().intValue() >= java.util.logging.Level.WARNING.intValue()) {
            LEAKS.add(record.getMessage() + " " + record.getThrown());
          }
        }
      };

  private static byte[] bomb;

  @BeforeAll
  static void packTheBomb() throws IOException {
    bomb = Samples.gzip(new byte[64 << 20]);
  }

  @BeforeAll
  static void watchForLeaksAndWarmUp() throws IOException {
    assertThat(ResourceLeakDetector.getLevel()).isEqualTo(ResourceLeakDetector.Level.PARANOID);
    NETTY.addHandler(RECORDER);

    // A protocol's first attack warms it up for at most a second, which running attacks would take
    // from it. So each is warmed here, while none runs.
    String closed = "://127.0.0.1:" + RawServer.freePort() + "/a.B/C";
    Attacks.transports()
        .forEach(name -> Attacks.once(Attacks.builder().transport(name), "http" + closed));
    Attacks.once(Attacks.builder().http2(false), "https" + closed);
    Attacks.once(Attacks.builder(), "https" + closed);
    Attacks.once(Attacks.builder(), "ws" + closed);
    Attacks.inTurn(Attacks.builder(), Target.of("POST", "grpc" + closed));
  }

  /** A leak is reported at the first allocation after its buffer has been collected. */
  @AfterAll
  static void nettyHasNothingToReport() {
    for (int i = 0; i < 3; i++) {
      System.gc();
      Attacks.sleep(20);
      Transport.ALLOCATOR.directBuffer(1).release();
    }
    NETTY.removeHandler(RECORDER);
    assertThat(LEAKS).isEmpty();
  }

  private static Fault faultOf(long seq) {
    int draw = new SplittableRandom(20_260 + seq).nextInt(4 * Fault.values().length);
    return draw < Fault.values().length ? Fault.values()[draw] : Fault.NONE;
  }

  private static RawServer.Script misbehaving() {

    return (request, peer) -> {
      switch (faultOf(request.seq())) {
        case NONE -> peer.ok();
        case RESET -> peer.reset();
        case CLOSE -> peer.close();
        case STALL -> peer.stall();
        case GARBAGE -> peer.write("\0\1 nonsense");
        case SHORT -> {
          peer.write("HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nshort");
          peer.close();
        }
        case BAD_CHUNK -> peer.write("HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n?\r\n");
        case ENDLESS_HEADERS -> endless(peer, "HTTP/1.1 200 OK\r\n", 0);
        case ENDLESS_BODY -> endless(peer, "HTTP/1.1 200 OK\r\n\r\n", 240);
        case BOMB ->
            peer.write(
                Samples.concat(
                    ("HTTP/1.1 200 OK\r\nContent-Encoding: gzip\r\nContent-Length: "
                            + bomb.length
                            + "\r\n\r\n")
                        .getBytes(UTF_8),
                    bomb));
      }
    };
  }

  private static void endless(RawServer.Peer peer, String start, long pauseMillis)
      throws Exception {
    peer.write(start);
    while (true) {
      peer.write("X-More: and more\r\n".repeat(1000));
      Thread.sleep(pauseMillis);
    }
  }

  private static List<Hit> attack(AttackerBuilder builder, Target... targets) {
    List<Hit> hits =
        Attacks.run(
            builder.timeout(TIMEOUT).maxBody(1 << 20),
            attacker ->
                attacker
                    .attack(Targets.of(targets), Pacer.constant(Rate.perSecond(150)), Duration.ZERO)
                    .limit(REQUESTS));
    assertThat(hits)
        .extracting(Hit::seq)
        .containsExactlyElementsOf(LongStream.range(0, REQUESTS).boxed().toList());
    assertThat(hits).allMatch(hit -> hit.body().length <= 1 << 20);
    return hits;
  }

  @ParameterizedTest
  @MethodSource("dev.sortie.Attacks#transports")
  @Execution(CONCURRENT)
  void http1(String transport) throws IOException {
    try (RawServer server = new RawServer(misbehaving())) {
      List<Hit> hits =
          attack(Attacks.builder().transport(transport), Target.of("POST", server.url()));

      assertThat(hits)
          .allSatisfy(hit -> assertThat(hit.error()).isEqualTo(faultOf(hit.seq()).error));
      assertThat(server.requests())
          .extracting(RawServer.Received::seq)
          .hasSize(REQUESTS)
          .doesNotHaveDuplicates();
    }
  }

  @Test
  @Execution(CONCURRENT)
  void tlsWithFailingHandshakes() throws Exception {
    AtomicInteger handshakes = new AtomicInteger();
    try (RawServer server =
        RawServer.tls(
            Certificates.SERVER.context(),
            socket -> {
              if (handshakes.incrementAndGet() % 7 == 0) {
                socket.setEnabledCipherSuites(new String[] {"TLS_DHE_DSS_WITH_AES_128_GCM_SHA256"});
              }
            },
            misbehaving())) {
      List<Hit> hits = attack(Attacks.builder().http2(false), Target.of("POST", server.url()));

      Set<Long> received =
          server.requests().stream().map(RawServer.Received::seq).collect(Collectors.toSet());
      assertThat(received)
          .hasSameSizeAs(server.requests())
          .hasSizeBetween(REQUESTS / 2, REQUESTS - 1);
      assertThat(hits)
          .allSatisfy(
              hit -> {
                if (received.contains(hit.seq())) {
                  assertThat(hit.error()).isEqualTo(faultOf(hit.seq()).error);
                } else {
                  assertThat(hit.error()).matches("tls: [a-z ]+");
                }
              });
    }
  }

  @Test
  @Execution(CONCURRENT)
  void http2() throws Exception {
    Set<Long> answered = ConcurrentHashMap.newKeySet();
    Set<Long> refused = ConcurrentHashMap.newKeySet();
    // One request in twenty ends its connection and every stream on it. With at most 4 streams
    // there, over half succeed however much a busy machine bunches them.
    try (Http2Server server =
        new Http2Server(
            true,
            4,
            exchange -> {
              Fault fault = faultOf(exchange.seq());
              if (fault == Fault.RESET) {
                exchange.reset(Http2Error.INTERNAL_ERROR);
              } else if (fault == Fault.CLOSE) {
                exchange.drop();
              } else if (fault == Fault.GARBAGE) {
                exchange
                    .context()
                    .writeAndFlush(Unpooled.copiedBuffer("this is not a frame", UTF_8));
              } else if (fault == Fault.SHORT && refused.add(exchange.seq())) {
                exchange.reset(Http2Error.REFUSED_STREAM);
              } else if (fault != Fault.STALL) {
                if (fault == Fault.BOMB) {
                  exchange.goAway(Http2Error.NO_ERROR);
                }
                assertThat(answered.add(exchange.seq())).isTrue();
                exchange.ok();
              }
            })) {
      List<Hit> hits = attack(Attacks.builder(), Target.of("POST", server.url()));

      assertThat(hits.stream().filter(Hit::succeeded).map(Hit::seq))
          .hasSizeGreaterThan(REQUESTS / 2)
          .isSubsetOf(answered);
      assertThat(server.requests().size()).isLessThanOrEqualTo(REQUESTS + refused.size());
      assertThat(hits)
          .extracting(Hit::error)
          .allMatch(
              error ->
                  error.matches(
                      "|timeout .*|connection .*|stream reset by the server: INTERNAL_ERROR|malformed response: HTTP/2 frame too large"));
    }
  }

  @Test
  @Execution(CONCURRENT)
  void webSocket() throws IOException {
    List<Long> heard = new CopyOnWriteArrayList<>();
    try (RawServer server =
        new RawServer(
            (request, peer) -> {
              WebSocketFrames.upgrade(request, peer);
              while (true) {
                long seq = Long.parseLong(WebSocketFrames.readText(peer));
                heard.add(seq);
                reply(seq, peer);
              }
            })) {
      Target target = Target.get(server.url().replace("http", "ws"));
      List<Hit> hits =
          attack(
              Attacks.builder(),
              LongStream.range(0, REQUESTS)
                  .mapToObj(seq -> target.withBody(Long.toString(seq).getBytes(UTF_8)))
                  .toArray(Target[]::new));

      assertThat(heard).hasSize(REQUESTS).doesNotHaveDuplicates();
      assertThat(hits)
          .allSatisfy(
              hit ->
                  assertThat(hit.succeeded() ? new String(hit.body(), UTF_8) : hit.error())
                      .isEqualTo(
                          switch (faultOf(hit.seq())) {
                            case NONE, BOMB -> "re " + hit.seq();
                            case GARBAGE -> "malformed response: bad WebSocket frame";
                            case BAD_CHUNK -> "WebSocket closed by the server";
                            case ENDLESS_HEADERS ->
                                "a WebSocket frame is larger than the limit of 32 MiB";
                            default -> faultOf(hit.seq()).error;
                          }));
    }
  }

  /** Does on a WebSocket what comes nearest to each fault of HTTP. */
  private static void reply(long seq, RawServer.Peer peer) throws IOException {
    byte[] start = frame(TEXT, "re ");
    switch (faultOf(seq)) {
      case NONE -> peer.write(frame(FINAL | TEXT, "re " + seq));
      case RESET -> peer.reset();
      case CLOSE -> peer.close();
      case STALL -> peer.stall();
      case GARBAGE -> peer.write(frame(0xff, "nonsense"));
      case SHORT -> {
        peer.write(start);
        peer.close();
      }
      case BAD_CHUNK -> peer.write(Samples.concat(start, frame(FINAL | WebSocketFrames.CLOSE, "")));
      case ENDLESS_HEADERS -> peer.write(HexFormat.of().parseHex("827f0000010000000000"));
      case ENDLESS_BODY -> peer.write(start);
      case BOMB -> {
        peer.write(start);
        for (int i = 0; i < 100; i++) {
          peer.write(Samples.concat(frame(FINAL | PING, ""), frame(0, "")));
        }
        peer.write(frame(FINAL, Long.toString(seq)));
      }
    }
  }

  @Test
  @Execution(CONCURRENT)
  void grpc() throws Exception {
    try (Http2Server server = new Http2Server(false, 8, FaultMixTest::answerCall)) {
      List<Hit> hits =
          attack(
              Attacks.builder(), Target.of("POST", server.url().replace("http", "grpc") + "a.B/C"));

      assertThat(server.requests())
          .extracting(Http2Server.Exchange::seq)
          .hasSize(REQUESTS)
          .doesNotHaveDuplicates();
      assertThat(hits)
          .allSatisfy(
              hit ->
                  assertThat(hit.succeeded() ? new String(hit.body(), UTF_8) : hit.error())
                      .isEqualTo(
                          switch (faultOf(hit.seq())) {
                            case NONE -> "re " + hit.seq();
                            case RESET -> "stream reset by the server: INTERNAL_ERROR";
                            case CLOSE -> "UNKNOWN: the response has no grpc-status";
                            case GARBAGE -> "UNKNOWN: the response is HTTP 200, and not gRPC";
                            case SHORT -> "malformed response: a gRPC message is cut short";
                            case BAD_CHUNK -> "UNAVAILABLE: later";
                            case ENDLESS_HEADERS -> "NOT_FOUND";
                            case BOMB ->
                                "malformed response: a gRPC message is compressed, but no grpc-encoding says how";
                            case STALL, ENDLESS_BODY -> faultOf(hit.seq()).error;
                          }));
    }
  }

  /** Faults of one call alone, since {@link #http2} has those that end a connection. */
  private static void answerCall(Http2Server.Exchange call) {
    Fault fault = faultOf(call.seq());
    Http2Headers head =
        new DefaultHttp2Headers().status("200").add("content-type", "application/grpc");
    Http2Headers trailers = new DefaultHttp2Headers().add("grpc-status", "0");
    byte[] reply = ("re " + call.seq()).getBytes(UTF_8);
    byte[] prefix = {
      (byte) (fault == Fault.BOMB ? 1 : 0),
      0,
      0,
      0,
      (byte) (fault == Fault.SHORT ? 99 : reply.length)
    };
    if (fault == Fault.GARBAGE) {
      call.ok();
    } else if (fault == Fault.ENDLESS_HEADERS) {
      call.head(head.add("grpc-status", "5"), true);
    } else if (fault != Fault.STALL) {
      call.head(head, false);
      call.data(Samples.concat(prefix, reply), fault == Fault.CLOSE);
      if (fault == Fault.RESET) {
        call.reset(Http2Error.INTERNAL_ERROR);
      } else if (fault == Fault.BAD_CHUNK) {
        call.head(trailers.set("grpc-status", "14").add("grpc-message", "later"), true);
      } else if (fault != Fault.CLOSE && fault != Fault.ENDLESS_BODY) {
        call.head(trailers, true);
      }
    }
  }

  @Test
  @Execution(CONCURRENT)
  void aRestartMidRun() throws Exception {
    int port = RawServer.freePort();
    RawServer first = new RawServer("127.0.0.1", port, RawServer.OK);
    List<Hit> hits = new CopyOnWriteArrayList<>();
    try (Attacker attacker = Attacks.builder().build()) {
      Attack attack =
          attacker.attack(
              Targets.of(Target.of("POST", first.url())),
              Pacer.constant(Rate.perSecond(150)),
              Duration.ofSeconds(50));
      FutureTask<Outcome> running = new FutureTask<>(() -> attack.run(hits::add));
      new Thread(running).start();
      try (first) {
        Attacks.await(() -> first.requests().size() >= 100);
      }
      Attacks.await(
          () -> hits.stream().anyMatch(hit -> hit.error().endsWith("connection refused")));
      try (RawServer second = new RawServer("127.0.0.1", port, RawServer.OK)) {
        Attacks.await(() -> !second.requests().isEmpty());
        Instant back = Instant.now();
        Attacks.await(
            () -> hits.stream().filter(hit -> hit.timestamp().isAfter(back)).count() >= 50);
        attack.stop();

        long sent = running.get().sent();
        assertThat(hits).map(Hit::seq).hasSize((int) sent).doesNotHaveDuplicates();
        assertThat(
                Stream.concat(first.requests().stream(), second.requests().stream())
                    .map(RawServer.Received::seq))
            .doesNotHaveDuplicates()
            .containsAll(hits.stream().filter(Hit::succeeded).map(Hit::seq).toList());
        assertThat(hits).filteredOn(hit -> hit.timestamp().isAfter(back)).allMatch(Hit::succeeded);
      }
    }
  }
}
