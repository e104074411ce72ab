package dev.sortie;

import static dev.sortie.Attacks.closedLoop;
import static dev.sortie.Attacks.inTurn;
import static dev.sortie.Attacks.once;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sortie.hit.Hit;
import dev.sortie.pacer.Pacer;
import dev.sortie.target.Target;
import dev.sortie.target.Targets;
import dev.sortie.testing.Batches;
import dev.sortie.testing.Certificates;
import dev.sortie.testing.Http2Server;
import dev.sortie.testing.RawServer;
import io.netty.handler.codec.http2.DefaultHttp2Headers;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2Headers;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.LongFunction;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class Http2Test {
  private static AttackerBuilder builder() {
    return Attacks.builder().h2c(true).threads(1);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void multiplexesOnOneConnection(boolean secure) throws Exception {
    Batches batches = new Batches(50);
    try (Http2Server server =
        new Http2Server(secure, 100, exchange -> batches.add(() -> exchange.okAfter(100)))) {
      List<Hit> hits =
          closedLoop(
              builder().h2c(!secure),
              50,
              150,
              Target.get(server.url())
                  .withHeader("Host", "shop.test")
                  .withHeader("Connection", "close")
                  .withHeader("X-Mixed", "1"));

      assertThat(hits)
          .hasSize(150)
          .allMatch(
              hit ->
                  hit.succeeded()
                      && hit.proto().equals("HTTP/2.0")
                      && hit.bytesIn() == 2
                      && hit.ttfb().toMillis() >= 100);
      assertThat(hits.get(0).headers()).containsOnly(entry("Content-Type", List.of("text/plain")));
      assertThat(server.connections()).isEqualTo(1);
      assertThat(server.mostStreams()).isEqualTo(50);
      Http2Headers sent = server.requests().get(0).headers();
      assertThat(sent.authority()).hasToString("shop.test");
      assertThat(sent.names())
          .map(Object::toString)
          .contains("x-mixed")
          .doesNotContain("connection", "host");
    }
  }

  @ParameterizedTest
  @CsvSource({"4,0", "100,4"})
  @Execution(CONCURRENT)
  void aStreamLimitOpensMoreConnections(int serverLimit, int ownLimit) throws Exception {
    Batches batches = new Batches(20);
    try (Http2Server server =
        new Http2Server(false, serverLimit, exchange -> batches.add(exchange::ok))) {
      assertThat(
              closedLoop(builder().maxStreams(ownLimit), 20, 40, Target.of("POST", server.url())))
          .hasSize(40)
          .allMatch(Hit::succeeded);
      assertThat(server.mostStreams()).isEqualTo(4);
      assertThat(server.connections()).isEqualTo(5);
    }
  }

  @Test
  void goAwayLosesNoRequestAndRepeatsNone() throws Exception {
    try (Http2Server server =
        new Http2Server(
            false,
            100,
            exchange -> {
              if (exchange.turn() == 6) {
                exchange.goAway(Http2Error.NO_ERROR);
              }
              exchange.okAfter(1);
            })) {
      assertThat(
              closedLoop(builder(), 30, 300, Target.of("POST", server.url()).withBody(new byte[0])))
          .hasSize(300)
          .extracting(Hit::error)
          .containsOnly("");
      assertThat(server.requests())
          .extracting(Http2Server.Exchange::seq)
          .hasSize(300)
          .doesNotHaveDuplicates();
    }
  }

  @Test
  void refusedStreamsAreSentAgainUpToABound() throws Exception {
    try (Http2Server server =
        new Http2Server(
            false,
            100,
            exchange -> {
              if (exchange.turn() % 3 == 0 || exchange.headers().path().length() > 1) {
                exchange.reset(Http2Error.REFUSED_STREAM);
              } else {
                exchange.ok();
              }
            })) {
      assertThat(
              closedLoop(builder(), 10, 100, Target.of("POST", server.url()).withBody(new byte[9])))
          .hasSize(100)
          .allMatch(hit -> hit.succeeded() && hit.bytesOut() == 9);
      List<String> warnings = new ArrayList<>();
      assertThat(
              Attacks.run(
                  builder(),
                  attacker ->
                      attacker
                          .attack(
                              Targets.of(Target.get(server.url() + "never")),
                              Pacer.closedLoop(),
                              Duration.ZERO)
                          .limit(1)
                          .onWarning(warnings::add)))
          .map(Hit::error)
          .containsExactly("the server refused the request 7 times: REFUSED_STREAM");
      assertThat(warnings).singleElement().asString().contains("hits count that in resends");
    }
  }

  @ParameterizedTest
  @MethodSource("dev.sortie.Attacks#transports")
  void largeBodiesFlowBothWays(String transport) throws Exception {
    byte[] body = new byte[4 << 20];
    new Random(1).nextBytes(body);
    try (Http2Server server =
        new Http2Server(
            false,
            100,
            exchange -> {
              exchange.head(new DefaultHttp2Headers().status("200"), false);
              exchange.data(body, true);
            })) {
      assertThat(
              closedLoop(
                  builder().transport(transport),
                  3,
                  3,
                  Target.of("PUT", server.url()).withBody(body)))
          .hasSize(3)
          .allMatch(hit -> hit.bytesOut() == body.length && Arrays.equals(hit.body(), body));
      assertThat(server.requests()).allMatch(exchange -> exchange.bodyBytes() == body.length);
    }
  }

  @Test
  @Execution(CONCURRENT)
  void aLimitThatIsNotAdvertisedOpensMoreConnectionsToo() throws Exception {
    Batches batches = new Batches(12);
    try (Http2Server server =
        new Http2Server(
            false,
            100,
            exchange -> {
              if (exchange.encoder().connection().numActiveStreams() > 3) {
                exchange.reset(Http2Error.REFUSED_STREAM);
              } else {
                batches.add(exchange::ok);
              }
            })) {
      assertThat(closedLoop(builder(), 12, 60, Target.get(server.url())))
          .hasSize(60)
          .allMatch(Hit::succeeded);
      assertThat(server.connections()).isGreaterThanOrEqualTo(4);
      assertThat(server.requests()).hasSizeLessThan(150);
    }
  }

  @Test
  void manyResetsDoNotEndAConnection() throws Exception {
    try (Http2Server server =
        new Http2Server(false, 100, exchange -> exchange.reset(Http2Error.CANCEL))) {
      assertThat(closedLoop(builder(), 10, 150, Target.get(server.url())))
          .extracting(Hit::error)
          .containsOnly("stream reset by the server: CANCEL");
      assertThat(server.connections()).isEqualTo(1);
    }
  }

  @Test
  void oneIdleConnectionIsKeptWhenOneIsAllowed() throws Exception {
    try (Http2Server server = new Http2Server(false, 100, Http2Server.Exchange::ok)) {
      assertThat(closedLoop(builder().maxIdleConnections(1), 1, 5, Target.get(server.url())))
          .allMatch(Hit::succeeded);
      assertThat(server.connections()).isEqualTo(1);
    }
  }

  @Test
  void headersStayRightWhileTheTablesFillAndBlocksRepeat() throws Exception {
    LongFunction<String> value =
        seq -> "v" + seq / 7 % 5 + "-".repeat(seq / 7 % 5 == 4 ? 6000 : 900);
    try (Http2Server server =
        new Http2Server(
            false,
            100,
            exchange ->
                exchange.head(
                    new DefaultHttp2Headers()
                        .status("200")
                        .add("x-value", value.apply(exchange.seq()))
                        .add("x-echo", exchange.headers().get("x-sent")),
                    true))) {
      Target[] targets =
          LongStream.range(0, 15)
              .mapToObj(
                  i -> Target.get(server.url()).withHeader("X-Sent", i / 5 + "+".repeat(1500)))
              .toArray(Target[]::new);

      assertThat(closedLoop(builder(), 4, 300, targets))
          .hasSize(300)
          .allSatisfy(
              hit ->
                  assertThat(hit.headers())
                      .containsOnly(
                          entry("X-Value", List.of(value.apply(hit.seq()))),
                          entry("X-Echo", List.of(hit.seq() % 15 / 5 + "+".repeat(1500)))));
    }
  }

  @Test
  @Execution(CONCURRENT)
  void faultsAreNamed() throws Exception {
    try (Http2Server server =
        new Http2Server(
            false,
            100,
            exchange -> {
              switch (exchange.headers().path().toString()) {
                case "/reset" -> exchange.reset(Http2Error.INTERNAL_ERROR);
                case "/503" -> exchange.head(new DefaultHttp2Headers().status("503"), true);
                case "/short" ->
                    exchange.head(
                        new DefaultHttp2Headers().status("200").add("content-length", "5"), true);
                case "/statusless" -> exchange.head(new DefaultHttp2Headers().add("a", "b"), true);
                case "/trailers" -> {
                  exchange.head(new DefaultHttp2Headers().status("103"), false);
                  exchange.head(new DefaultHttp2Headers().status("200"), false);
                  exchange.data(new byte[1], false);
                  exchange.head(new DefaultHttp2Headers().add("sum", "1"), true);
                }
                case "/cut" -> {
                  exchange.head(new DefaultHttp2Headers().status("200"), false);
                  exchange.drop();
                }
                case "/calm" -> exchange.goAway(Http2Error.ENHANCE_YOUR_CALM);
                default -> {}
              }
            })) {
      Target[] targets =
          Stream.of("reset", "503", "short", "statusless", "trailers", "cut", "calm")
              .map(path -> Target.get(server.url() + path))
              .toArray(Target[]::new);

      assertThat(inTurn(builder(), targets))
          .extracting(Hit::error)
          .containsExactly(
              "stream reset by the server: INTERNAL_ERROR",
              "503 Service Unavailable",
              "malformed response: the body is shorter than its Content-Length",
              "malformed response: bad HTTP/2 headers",
              "",
              "connection closed within the response body",
              "connection closed by the server: ENHANCE_YOUR_CALM");
      assertThat(
              Attacks.once(builder().timeout(Attacks.STALL_TIMEOUT), server.url() + "stall")
                  .error())
          .isEqualTo("timeout waiting for the response");
    }
  }

  @Test
  void aStaleConnectionIsRetriedOnlyForIdempotentRequests() throws Exception {
    try (Http2Server server =
        new Http2Server(
            false,
            100,
            exchange -> {
              if (exchange.turn() == 0) {
                exchange.ok();
              } else {
                exchange.drop();
              }
            })) {
      assertThat(
              inTurn(
                  builder(),
                  Target.get(server.url()),
                  Target.get(server.url()),
                  Target.of("POST", server.url())))
          .extracting(Hit::succeeded)
          .containsExactly(true, true, false);
    }
  }

  @Test
  void aServerOfHttp1IsNamed() throws IOException {
    try (RawServer server =
        new RawServer((request, peer) -> peer.respond("505 Not Supported", ""))) {
      assertThat(once(builder(), server.url()).error())
          .isEqualTo("the server does not speak HTTP/2");
    }
  }

  @Test
  void http2CanBeTurnedOff() throws Exception {
    try (RawServer server =
        RawServer.tls(
            Certificates.SERVER.context(),
            socket ->
                socket.setHandshakeApplicationProtocolSelector((self, offered) -> offered.get(0)),
            RawServer.OK)) {
      assertThat(once(builder().http2(false), server.url()))
          .extracting(Hit::proto, Hit::error)
          .containsExactly("HTTP/1.1", "");
    }
  }
}
