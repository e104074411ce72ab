package dev.sortie;

import static dev.sortie.Attacks.builder;
import static dev.sortie.Attacks.inTurn;
import static dev.sortie.Attacks.once;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sortie.hit.Hit;
import dev.sortie.pacer.Pacer;
import dev.sortie.target.Target;
import dev.sortie.target.Targets;
import dev.sortie.testing.RawServer;
import dev.sortie.testing.Samples;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class Http1Test {
  @Test
  void sendsTheTargetAsWrittenAndRecordsTheResponse() throws IOException {
    try (RawServer server =
        new RawServer(
            (request, peer) ->
                peer.respond("503 Try Later", "no", "set-cookie: a=1", "SET-COOKIE: b=2"))) {
      String url = server.url() + "café 1/a%2Fb?q=東 100%#part";
      Hit hit =
          inTurn(
                  builder().name("checkout"),
                  Target.of("post", url.replace("://", "://us%40er:p%3Ass@"))
                      .withHeader("x-MiXed", "one")
                      .withHeader("x-MiXed", "two")
                      .withHeader("Host", "shop.test")
                      .withHeader("Content-Length", "99")
                      .withBody("hello".getBytes(UTF_8)))
              .get(0);

      assertThat(server.requests().get(0).head())
          .isEqualTo(
              """
          POST /caf%C3%A9%201/a%2Fb?q=%E6%9D%B1%20100%25 HTTP/1.1
          Host: shop.test
          x-MiXed: one
          x-MiXed: two
          User-Agent: Sortie
          Authorization: Basic dXNAZXI6cDpzcw==
          Accept-Encoding: gzip
          X-Sortie-Attack: checkout
          Content-Length: 5
          X-Sortie-Seq: 0
          """
                  .replace("\n", "\r\n"));
      assertThat(hit)
          .extracting(
              Hit::attack,
              Hit::code,
              Hit::error,
              Hit::method,
              Hit::url,
              Hit::bytesOut,
              Hit::bytesIn,
              Hit::proto)
          .containsExactly("checkout", 503, "503 Try Later", "POST", url, 5L, 2L, "HTTP/1.1");
      assertThat(hit.headers()).containsEntry("Set-Cookie", List.of("a=1", "b=2"));
      assertThat(hit.body()).asString().isEqualTo("no");
    }
  }

  static Stream<Arguments> framings() {
    return Stream.of(
        Arguments.of("HEAD", "HTTP/1.1 200 OK|Content-Length: 10||", 200, "", 1),
        Arguments.of("GET", "HTTP/1.1 204 No Content||", 204, "", 1),
        Arguments.of("GET", "HTTP/1.1 304 Not Modified|Content-Length: 10||", 304, "", 1),
        Arguments.of(
            "GET",
            "HTTP/1.1 100 Continue||HTTP/1.1 103 Hints|Link: a||HTTP/1.1 200 OK|Content-Length: 2||hi",
            200,
            "hi",
            1),
        Arguments.of(
            "GET",
            "HTTP/1.1 200 OK|Transfer-Encoding: chunked||2;x=y|he|3|llo|0|Sum: 1||",
            200,
            "hello",
            1),
        Arguments.of("GET", "HTTP/1.1 200 OK||until the close$", 200, "until the close", 2),
        Arguments.of("GET", "HTTP/1.1 200 OK|Connection: x, Close|Content-Length: 0||", 200, "", 2),
        Arguments.of("GET", "HTTP/1.0 200 OK|Content-Length: 0||", 200, "", 2),
        Arguments.of(
            "GET", "HTTP/1.0 200 OK|Connection: keep-alive|Content-Length: 0||", 200, "", 1),
        Arguments.of("GET", "HTTP/1.1 200 OK|Content-Length: 2||hi and more", 200, "hi", 2));
  }

  /** In a script, "|" is CRLF and a final "$" closes the connection. */
  private static RawServer scripted(String response) throws IOException {
    return new RawServer(
        (request, peer) -> {
          peer.write(response.replace("|", "\r\n").replace("$", ""));
          if (response.endsWith("$")) {
            peer.close();
          }
        });
  }

  @ParameterizedTest
  @MethodSource("framings")
  void framesEachResponseAndReusesTheConnectionWhereItMay(
      String method, String response, int code, String body, int connections) throws IOException {
    try (RawServer server = scripted(response)) {
      Target target = Target.of(method, server.url());

      assertThat(inTurn(builder(), target, target))
          .hasSize(2)
          .allSatisfy(
              hit -> {
                assertThat(hit).extracting(Hit::code, Hit::error).containsExactly(code, "");
                assertThat(hit.body()).asString().isEqualTo(body);
              });
      assertThat(server.connections()).isEqualTo(connections);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = " => ",
      value = {
        "$ => connection closed before the response",
        "HTTP/1.1 200 OK|Content-$ => connection closed within the response headers",
        "HTTP/1.1 200 OK|Content-Length: 10||short$ => connection closed within the response body",
        "HTTP/1.1 200 OK|Transfer-Encoding: chunked||2|hi|$ => connection closed within the response body",
        "HTTP/1.1 200 OK|Transfer-Encoding: chunked||zz| => malformed response: bad chunk size",
        "HTTP/1.1 200 OK|Transfer-Encoding: chunked||fffffffffffffffff| => malformed response: bad chunk size",
        "HTTP/1.1 200 OK|Transfer-Encoding: chunked||1|hi|0|| => malformed response: a chunk is longer than its size",
        "HTTP/1.1 200 OK|Content-Length: 1|Content-Length: 2||hi => malformed response: bad Content-Length",
        "HTTP/1.1 200 OK|Content-Length: -1|| => malformed response: bad Content-Length",
        "HTTP/1.1 20 OK|| => malformed response: bad status code",
        "HTTP/1.1 200 OK|no colon|| => malformed response: bad header line",
        "HTTP/1.1 404|Content-Length: 0|| => 404 Not Found",
        "HTTP/1.1 101 Switching Protocols|| => 101 Switching Protocols",
        "SSH-2.0 => malformed response: not HTTP/1.1"
      })
  void aBrokenResponseIsAFailedHitThatNamesTheCause(String response, String error)
      throws IOException {
    try (RawServer server = scripted(response)) {
      assertThat(once(builder(), server.url()).error()).isEqualTo(error);
    }
  }

  @ParameterizedTest
  @MethodSource("dev.sortie.Attacks#transports")
  void errorsAreTheSameOnEveryTransport(String transport) throws IOException {
    int closed = RawServer.freePort();
    assertThat(once(builder().transport(transport), "http://127.0.0.1:" + closed))
        .extracting(Hit::code, Hit::error)
        .containsExactly(0, "connect to 127.0.0.1:" + closed + ": connection refused");
    try (RawServer server = new RawServer((request, peer) -> peer.reset())) {
      assertThat(once(builder().transport(transport), server.url()).error())
          .isEqualTo("connection reset by peer");
    }
    assertThat(
            once(
                    builder().transport(transport).unixSocket(Path.of("absent.sock")),
                    "http://service.test/")
                .error())
        .isEqualTo("connect to absent.sock: no such socket");
  }

  @ParameterizedTest
  @ValueSource(strings = {"GET", "PUT", "POST", "PATCH"})
  void onlyAnIdempotentRequestIsSentAgainAfterAStaleConnection(String method) throws IOException {
    try (RawServer server =
        new RawServer(
            (request, peer) -> {
              if (request.turn() == 0) {
                peer.ok();
              } else {
                peer.close();
              }
            })) {
      Target target = Target.of(method, server.url());
      boolean again = method.equals("GET") || method.equals("PUT");

      assertThat(inTurn(builder(), target, target))
          .extracting(Hit::error)
          .containsExactly("", again ? "" : "connection closed before the response");
      assertThat(server.requests()).hasSize(again ? 3 : 2);
    }
  }

  @Test
  void aRequestIsSentAgainOnlyOnce() throws IOException {
    try (RawServer server =
        new RawServer(
            (request, peer) -> {
              if (request.seq() == 0) {
                peer.ok();
              } else {
                peer.close();
              }
            })) {
      assertThat(
              inTurn(builder(), Target.get(server.url()), Target.get(server.url()))
                  .get(1)
                  .succeeded())
          .isFalse();
      assertThat(server.requests()).hasSize(3);
    }
  }

  @Test
  @Execution(CONCURRENT)
  void theTimeoutCoversEveryPhaseAndIsTheLatency() throws IOException {
    try (RawServer server =
        new RawServer(
                (request, peer) -> {
                  peer.write(
                      request.path().equals("/trickle")
                          ? "HTTP/1.1 200 OK\r\nContent-Length: 1000\r\n\r\n"
                          : "");
                  for (int i = 0; i < 999; i++) {
                    Thread.sleep(50);
                    peer.write(request.path().equals("/trickle") ? "x" : "");
                  }
                })
            .leavingBodies()) {
      List<Hit> hits =
          Attacks.closedLoop(
              builder().timeout(Attacks.STALL_TIMEOUT),
              3,
              3,
              Target.get(server.url()),
              Target.get(server.url() + "trickle"),
              Target.of("POST", server.url()).withBody(new byte[64 << 20]));

      assertThat(hits)
          .extracting(Hit::error)
          .containsExactly(
              "timeout waiting for the response",
              "timeout reading the response body",
              "timeout sending the request body");
      assertThat(hits).allMatch(hit -> hit.latency().compareTo(Attacks.STALL_TIMEOUT) >= 0);
      assertThat(hits.get(1).bytesIn()).isPositive();
      assertThat(hits.get(2).bytesOut()).isBetween(1L, 63L << 20);
    }
  }

  @ParameterizedTest
  @CsvSource({"100,false", "100,true", "3000000,false", "3000000,true"})
  void bodiesArriveWhole(int size, boolean chunked) throws IOException {
    byte[] body = new byte[size];
    new Random(size).nextBytes(body);
    try (RawServer server = new RawServer(RawServer.OK)) {
      Target target = Target.of("POST", server.url()).withBody(body);

      assertThat(inTurn(builder().chunked(chunked), target, target))
          .allMatch(hit -> hit.succeeded() && hit.bytesOut() == size);
      assertThat(server.requests())
          .hasSize(2)
          .allMatch(
              request ->
                  Arrays.equals(request.body(), body)
                      && request.headers("Content-Length").isEmpty() == chunked);
      assertThat(server.connections()).isEqualTo(1);
    }
  }

  @Test
  void anEarlyAnswerEndsAnUpload() throws IOException {
    try (RawServer server =
        new RawServer(
                (request, peer) -> {
                  peer.respond("413 Too Large", "");
                  Thread.sleep(5000);
                })
            .leavingBodies()) {
      Target target = Target.of("POST", server.url()).withBody(new byte[64 << 20]);

      assertThat(inTurn(builder(), target, target)).extracting(Hit::code).containsExactly(413, 413);
    }
  }

  @Test
  void gigabytesAreCountedAndNotKept() throws IOException {
    try (RawServer server =
        new RawServer(
            (request, peer) -> {
              peer.write("HTTP/1.1 200 OK\r\nContent-Length: " + (2200L << 20) + "\r\n\r\n");
              byte[] piece = new byte[1 << 20];
              for (int i = 0; i < 2200; i++) {
                peer.write(piece);
              }
            })) {
      Hit hit = once(builder().transport("nio").maxBody(0).timeout(Duration.ZERO), server.url());

      assertThat(hit)
          .extracting(Hit::error, Hit::bytesIn, each -> each.body().length)
          .containsExactly("", 2200L << 20, 0);
    }
  }

  private static RawServer serving(byte[] gzip) throws IOException {
    return new RawServer(
        (request, peer) ->
            peer.write(
                Samples.concat(
                    ("HTTP/1.1 200 OK\r\nContent-Encoding: gzip\r\nContent-Length: "
                            + gzip.length
                            + "\r\n\r\n")
                        .getBytes(UTF_8),
                    gzip)));
  }

  @Test
  void gzipIsUnpackedOnlyIfItWasAskedForHere() throws IOException {
    String text = "lorem ipsum ".repeat(1000);
    byte[] packed = Samples.gzip(text.getBytes(UTF_8));
    try (RawServer server = serving(packed)) {
      Hit hit = once(builder(), server.url());
      assertThat(hit.body()).asString().isEqualTo(text);
      assertThat(hit.bytesIn()).isEqualTo(packed.length);
      assertThat(once(builder().maxBody(11), server.url()))
          .extracting(each -> new String(each.body(), UTF_8), Hit::error)
          .containsExactly("lorem ipsum", "");
      assertThat(once(builder().compression(false), server.url()).body()).isEqualTo(packed);
      assertThat(
              inTurn(builder(), Target.get(server.url()).withHeader("accept-encoding", "br, gzip"))
                  .get(0)
                  .body())
          .isEqualTo(packed);
      assertThat(server.requests())
          .extracting(request -> String.join("+", request.headers("Accept-Encoding")))
          .containsExactly("gzip", "gzip", "", "br, gzip");
    }
    try (RawServer server = serving(Arrays.copyOf(packed, packed.length - 9))) {
      assertThat(once(builder(), server.url()).error())
          .isEqualTo("the response body is not valid gzip");
    }
    try (RawServer server =
        new RawServer(
            (request, peer) -> {
              peer.write("HTTP/1.1 200 OK\r\nContent-Encoding: x-gzip\r\n\r\n");
              peer.write(packed);
              peer.close();
            })) {
      assertThat(once(builder(), server.url()).body()).asString().isEqualTo(text);
    }
  }

  @Test
  void aGzipBombIsCutAtTheLimitWithOneWarning() throws IOException {
    try (RawServer server = serving(Samples.gzip(new byte[100 << 20]))) {
      List<String> warnings = new ArrayList<>();
      List<Hit> hits =
          Attacks.run(
              builder(),
              attacker ->
                  attacker
                      .attack(
                          Targets.of(Target.get(server.url())), Pacer.closedLoop(), Duration.ZERO)
                      .limit(2)
                      .onWarning(warnings::add));

      assertThat(hits).hasSize(2).allMatch(hit -> hit.succeeded() && hit.body().length == 32 << 20);
      assertThat(warnings).singleElement().asString().contains("32 MiB");
    }
  }

  @ParameterizedTest
  @CsvSource({"301,GET,0", "302,GET,0", "303,GET,0", "307,POST,4", "308,POST,4"})
  void redirectsKeepCredentialsOnlyWithinAnOrigin(int code, String method, int bodyBytes)
      throws IOException {
    try (RawServer other = new RawServer(RawServer.OK);
        RawServer server =
            new RawServer(
                (request, peer) ->
                    peer.respond(
                        code + " Moved",
                        "moved",
                        "Location: "
                            + (request.path().equals("/a/b") ? "../c d?e" : other.url())))) {
      Hit hit =
          inTurn(
                  builder(),
                  Target.of("POST", server.url().replace("://", "://user:secret@") + "a/b")
                      .withHeader("Cookie", "c=1")
                      .withHeader("X-Other", "1")
                      .withBody(new byte[4]))
              .get(0);

      assertThat(hit)
          .extracting(Hit::code, Hit::method, Hit::url, Hit::bytesIn, Hit::bytesOut)
          .containsExactly(200, "POST", server.url() + "a/b", 2L, 4L + 2 * bodyBytes);
      RawServer.Received second = server.requests().get(1);
      assertThat(second.line()).isEqualTo(method + " /c%20d?e HTTP/1.1");
      assertThat(second.head()).contains("Cookie: c=1", "Authorization: Basic");
      assertThat(other.requests().get(0).head())
          .contains("X-Other: 1")
          .doesNotContain("Cookie", "Authorization");
      assertThat(other.requests().get(0).body()).hasSize(bodyBytes);
    }
  }

  @Test
  void redirectsAreLimited() throws IOException {
    try (RawServer server =
        new RawServer(
            (request, peer) ->
                peer.respond(
                    "302 Found",
                    "",
                    "Location: " + (request.path().equals("/ftp") ? "ftp://host.test/" : "/")))) {
      assertThat(once(builder().redirects(3), server.url()).error())
          .isEqualTo("stopped after 3 redirects");
      assertThat(server.requests()).hasSize(4);
      assertThat(once(builder().redirects(-1), server.url()))
          .extracting(Hit::code, Hit::succeeded)
          .containsExactly(302, true);
      assertThat(once(builder(), server.url() + "ftp").error())
          .startsWith("redirect to a Location that is not");
    }
  }
}
