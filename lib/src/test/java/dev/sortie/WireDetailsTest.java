package dev.sortie;

import static dev.sortie.Attacks.builder;
import static dev.sortie.Attacks.once;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sortie.codec.Encoding;
import dev.sortie.hit.Hit;
import dev.sortie.internal.check.CheckContext;
import dev.sortie.internal.protocol.CookieJar;
import dev.sortie.internal.text.RawText;
import dev.sortie.internal.text.Url;
import dev.sortie.pacer.Pacer;
import dev.sortie.pacer.Rate;
import dev.sortie.target.Target;
import dev.sortie.target.Targets;
import dev.sortie.testing.NameServer;
import dev.sortie.testing.RawServer;
import dev.sortie.testing.Samples;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Where Sortie must do on the wire what curl and browsers do. */
class WireDetailsTest {
  private static List<Hit> plan(String yaml) {
    return Attacks.run(
        builder(),
        attacker -> attacker.attack(Plan.parse("requests: 1\n" + yaml, Path.of("plan.yaml"))));
  }

  @ParameterizedTest
  @MethodSource("dev.sortie.Attacks#transports")
  void anEarlySuccessStillGetsTheWholeBody(String transport) throws Exception {
    int size = 32 << 20;
    CompletableFuture<Long> read = new CompletableFuture<>();
    try (ServerSocket listener = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      new Thread(
              () -> {
                try (java.net.Socket socket = listener.accept()) {
                  InputStream in = socket.getInputStream();
                  for (int last = 0; last != 0x0d0a0d0a; ) {
                    last = last << 8 | in.read();
                  }
                  socket
                      .getOutputStream()
                      .write("HTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\n".getBytes(UTF_8));
                  read.complete(in.transferTo(OutputStream.nullOutputStream()));
                } catch (IOException e) {
                  read.completeExceptionally(e);
                }
              })
          .start();
      Target upload =
          Target.of("POST", "http://127.0.0.1:" + listener.getLocalPort()).withBody(new byte[size]);

      Hit hit = Attacks.inTurn(builder().transport(transport), upload).get(0);

      assertThat(hit).extracting(Hit::succeeded, Hit::bytesOut).containsExactly(true, (long) size);
      assertThat(read.get()).isEqualTo(size);
    }
  }

  @Test
  void anEarlySuccessStandsIfTheServerThenCloses() throws IOException {
    try (RawServer server =
        new RawServer(
                (request, peer) -> {
                  peer.respond("200 OK", "early", "Connection: close");
                  peer.tcp().shutdownOutput();
                  peer.stall();
                })
            .leavingBodies()) {
      assertThat(
              Attacks.inTurn(
                  builder(), Target.of("POST", server.url()).withBody(new byte[32 << 20])))
          .singleElement()
          .matches(Hit::succeeded);
    }
  }

  @Test
  void aHeaderWithAnOddNameIsKeptAndFramesNothing() throws IOException {
    try (RawServer server =
        new RawServer(
            (request, peer) ->
                peer.respond(
                    "200 OK",
                    "ok",
                    "Cache Control: no-cache",
                    "Transfer Encoding: chunked",
                    "a\"b: c"))) {
      Hit hit = once(builder(), server.url());

      assertThat(hit.error() + new String(hit.body(), UTF_8)).isEqualTo("ok");
      assertThat(hit.headers())
          .containsEntry("Cache Control", List.of("no-cache"))
          .containsKey("a\"b");
      assertThat(new String(Samples.encode(List.of(hit), Encoding.JSON), UTF_8))
          .contains("\"a\\\"b\":[\"c\"]");
    }
  }

  @ParameterizedTest
  @CsvSource({
    "/café?é, /caf%E9?%E9",
    "/cafÃ©, /caf%C3%A9",
    "http://HOST/é, /%E9",
    "http://HOST/a/../b?/../c, /b?/../c",
    "//HOST/a/./../b, /b"
  })
  void aLocationIsFollowedByteForByteWithoutDotSegments(String location, String path)
      throws IOException {
    try (RawServer server =
        new RawServer(
            (request, peer) -> {
              if (request.headers("Referer").isEmpty()) {
                String to = location.replace("HOST", request.headers("Host").get(0));
                peer.write(
                    ("HTTP/1.1 302 Found\r\nOdd Name: 1\r\nLocation: "
                            + to
                            + "\r\nContent-Length: 0\r\n\r\n")
                        .getBytes(ISO_8859_1));
              } else {
                peer.ok();
              }
            })) {
      assertThat(once(builder(), server.url() + "x/../start").finalUrl())
          .isIn(server.url() + path.substring(1), server.url() + "café");
      assertThat(server.requests())
          .map(RawServer.Received::path)
          .containsExactly("/x/../start", path);
    }
  }

  @Test
  void anotherOriginLearnsOnlyTheOriginAsReferer() throws IOException {
    try (RawServer other = new RawServer(RawServer.OK);
        RawServer server =
            new RawServer(
                (request, peer) ->
                    peer.respond(
                        "302 Found",
                        "",
                        "Location: " + (request.path().equals("/b") ? other.url() : "/b")))) {
      once(builder(), server.url() + "a?key=1");

      assertThat(server.requests().get(1).headers("Referer"))
          .containsExactly(server.url() + "a?key=1");
      assertThat(other.requests().get(0).headers("Referer")).containsExactly(server.url());
    }
  }

  @Test
  void headDoesNotAskForGzip() throws IOException {
    try (RawServer server = new RawServer((request, peer) -> peer.respond("200 OK", ""))) {
      Attacks.inTurn(builder(), Target.of("HEAD", server.url()));

      assertThat(server.requests().get(0).headers("Accept-Encoding")).isEmpty();
    }
  }

  @ParameterizedTest
  @CsvSource({
    "faß.test, xn--fa-hia.test",
    "FAẞ.test, xn--fa-hia.test",
    "fa%C3%9F.test, xn--fa-hia.test",
    "βόλος.test, xn--nxasmm1c.test",
    "ΒΌΛΟΣ.test, xn--nxasmq6b.test",
    "größe。Bücher.test, xn--gre-6ka8i.xn--bcher-kva.test",
    "a\u200db.test, ab.test"
  })
  void hostNamesFollowIdna2008(String written, String ascii) {
    assertThat(Url.parse("http://" + written + "/").host()).isEqualTo(ascii);
  }

  @Test
  void afterItsTtlANameMovesTheLoad() throws IOException {
    try (NameServer dns = new NameServer();
        RawServer old =
            new RawServer(
                (request, peer) -> {
                  dns.names.put("shop.test", List.of("127.0.0.2"));
                  peer.ok();
                });
        RawServer moved =
            new RawServer(
                "127.0.0.2", old.port(), (request, peer) -> peer.respond("201 Created", ""))) {
      dns.names.put("shop.test", List.of("127.0.0.1"));

      List<Hit> hits =
          Attacks.run(
              builder().threads(1).resolvers(List.of(dns.address())).dnsTtl(Duration.ofMillis(100)),
              attacker -> {
                Attack attack =
                    attacker.attack(
                        Targets.of(Target.get("http://shop.test:" + moved.port())),
                        Pacer.constant(Rate.perSecond(20)),
                        Duration.ofSeconds(20));
                return attack.peek(
                    hit ->
                        Optional.of(attack)
                            .filter(running -> hit.code() == 201)
                            .ifPresent(Attack::stop));
              });

      assertThat(hits).allMatch(Hit::succeeded).map(Hit::code).startsWith(200).endsWith(201);
    }
  }

  @Test
  void cookiesFollowTheHostHeaderAndReplaceGivenOnes() throws IOException {
    try (RawServer server =
        new RawServer(
            (request, peer) ->
                peer.respond(
                    "200 OK",
                    "",
                    request.path().equals("/in")
                        ? new String[] {
                          "Set-Cookie: sid=new; Domain=shop.example.test",
                          "Set-Cookie: own=1",
                          "Set-Cookie: safe=1; Secure"
                        }
                        : new String[0]))) {
      plan(
          """
          base-url: %s
          scenarios:
          - steps:
            - {url: /in, headers: {Host: 'Shop.example.test:80'}}
            - {url: /, headers: {Host: shop.example.test, Cookie: 'sid=old; theme=dark; id=1'}}
            - {url: /, headers: {Host: other.example.test}}
            - {url: /in}
            - {url: /}
          """
              .formatted(server.url()));

      assertThat(server.requests())
          .map(request -> String.join("|", request.headers("Cookie")))
          .containsExactly("", "theme=dark; id=1; sid=new; own=1", "", "", "own=1; safe=1");
    }
  }

  @Test
  void aCookieGoesBackAsTheBytesThatCame() {
    byte[] bytes = {'a', '=', (byte) 0xe9, '?', (byte) 0xc3, (byte) 0xa9, (byte) 0xf0, (byte) 0x9f};
    Url url = Url.parse("http://shop.test/");
    CookieJar jar = new CookieJar();

    jar.store(url, List.of(RawText.decode(bytes, 0, bytes.length)), 0);

    assertThat(RawText.encode(jar.header(url, 0))).isEqualTo(bytes);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          text/html                     | <meta charset="windows-1252">                   | windows-1252
          text/html                     | <meta http-equiv=x content="a/b; charset=latin1"> | windows-1252
          text/html; charset=utf-8      | <meta charset="windows-1252">                   | UTF-8
          text/html; charset=latin1     | \ufeff<p>                                       | UTF-8
          text/html                     | \ufeff<p>                                       | UTF-16LE
          text/html                     | <!-- <meta charset=koi8-r> --><meta charset=utf-16> | UTF-8
          application/xml               | <?xml version="1.0" encoding="ISO-8859-15"?>    | ISO-8859-15
          text/plain                    | <meta charset="windows-1252">                   | UTF-8
          """)
  void aBodyIsDecodedAsInABrowser(String type, String start, String charset) {
    Hit hit =
        Hit.builder()
            .headers(Map.of("Content-Type", List.of(type)))
            .body((start + "café €").getBytes(java.nio.charset.Charset.forName(charset)))
            .build();

    assertThat(new CheckContext(hit).text()).isEqualTo(start.replace("\ufeff", "") + "café €");
  }

  @Test
  void multipartTakesListsAndTypedText() throws IOException {
    try (RawServer server = new RawServer(RawServer.OK)) {
      plan(
          """
          variables: {q: 'a"b'}
          scenarios:
          - steps:
            - url: %s
              multipart: {tag: [a, b], meta: {value: '{"q": "{{q}}"}', type: application/json}}
          """
              .formatted(server.url()));

      assertThat(
              new String(server.requests().get(0).body(), UTF_8)
                  .replaceAll("--sortie\\w+", "--")
                  .replace("\r\n", "|"))
          .isEqualTo(
              "--|Content-Disposition: form-data; name=\"tag\"||a|"
                  + "--|Content-Disposition: form-data; name=\"tag\"||b|"
                  + "--|Content-Disposition: form-data; name=\"meta\"|Content-Type: application/json||{\"q\": \"a\\\"b\"}|----|");
    }
  }

  @Test
  void vegetasZeroWorkersAndFlatSineRun() throws IOException {
    try (RawServer server = new RawServer(RawServer.OK)) {
      String steps = "\nscenarios: [{steps: [{url: '" + server.url() + "'}]}]";

      assertThat(plan("workers: 0\npace: sine\nsine-period: 1s\nsine-amp: 0" + steps)).hasSize(1);
      assertThatThrownBy(() -> plan("workers: 0\nrate: 0" + steps))
          .hasMessageContaining("needs max-workers");
    }
  }
}
