package dev.sortie.attack;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sortie.command.testing.FakeShell;
import dev.sortie.hit.Hit;
import dev.sortie.testing.NameServer;
import dev.sortie.testing.RawServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Which connection a request takes, and what its body is, as a server sees them. */
@Execution(CONCURRENT)
class WireTest {
  @TempDir private Path folder;

  @ParameterizedTest
  @CsvSource({"'timeout=1, max=100', 2", "'max=9, timeout=600', 1", "timeout=0, 1", "max=1000, 1"})
  void aConnectionIsNotReusedNearTheIdleTimeoutThatItsServerAnnounced(String header, int opened)
      throws IOException {
    try (RawServer server =
        new RawServer((request, peer) -> peer.respond("200 OK", "", "Keep-Alive: " + header))) {
      List<Hit> hits =
          FakeShell.given("")
              .run("attack", "-users=1", "-think-time=900ms", "-requests=2", "-d=a", server.url())
              .hits();

      assertThat(hits).hasSize(2).allMatch(Hit::succeeded);
      assertThat(server.connections()).isEqualTo(opened);
    }
  }

  @Test
  void loadSpreadsToAnAddressThatANameGains() throws Exception {
    try (NameServer dns = new NameServer();
        RawServer first = new RawServer(RawServer.OK);
        RawServer added = new RawServer("127.0.0.2", first.port(), RawServer.OK)) {
      dns.names.put("shop.test", List.of("127.0.0.1"));
      FakeShell shell = FakeShell.given("");
      CompletableFuture<FakeShell> attack =
          shell.start(
              "attack",
              "-users=4",
              "-think-time=10ms",
              "-duration=30s",
              "-dns-ttl=100ms",
              "-resolvers=127.0.0.1:" + dns.address().getPort(),
              "http://shop.test:" + first.port());
      FakeShell.await(() -> first.connections() >= 4 || first.requests().size() > 100);
      dns.names.put("shop.test", List.of("127.0.0.1", "127.0.0.2"));
      FakeShell.await(() -> added.requests().size() >= 20);
      int before = first.requests().size();
      FakeShell.await(() -> first.requests().size() >= before + 20);
      shell.interrupt(1);

      assertThat(attack.join().hits()).allMatch(Hit::succeeded);
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "*:81:127.0.0.1:PORT",
        "::127.0.0.1:PORT",
        "SHOP.test:*=127.0.0.1:PORT",
        "other.test::127.0.0.1:1 :81:127.0.0.1:PORT shop.test:81:127.0.0.1:1"
      })
  void theFirstRuleThatCoversAnAddressDivertsIt(String rules) throws IOException {
    try (RawServer server = new RawServer(RawServer.OK);
        NameServer dns = new NameServer()) {
      String flags =
          ("attack -requests=1 http://shop.test:81/ -resolvers=127.0.0.1:"
                  + dns.address().getPort())
              + (" " + rules).replace(" ", " -connect-to=").replace("PORT", "" + server.port());

      assertThat(FakeShell.given("").run((Object[]) flags.split(" ", -1)).hits())
          .singleElement()
          .matches(Hit::succeeded);
      assertThat(server.requests().get(0).headers("Host")).containsExactly("shop.test:81");
    }
  }

  @ParameterizedTest
  @CsvSource({"*, 0", "127.0.0.0/8, 0", "other.test, 1"})
  void noProxyHoldsForTheProxyOfAFlagToo(String hosts, int proxied) throws IOException {
    try (RawServer server = new RawServer(RawServer.OK);
        RawServer proxy = new RawServer(RawServer.OK)) {
      FakeShell.given("")
          .run("attack", "-requests=1", "-proxy", proxy.url(), "-no-proxy", hosts, server.url());

      assertThat(proxy.requests()).hasSize(proxied);
      assertThat(server.requests()).hasSize(1 - proxied);
    }
  }

  @ParameterizedTest
  @CsvSource({"20, false", "200000, false", "200000, true"})
  void placeholdersAreFilledAroundABinaryFileThatStaysAsItIs(int size, boolean chunked)
      throws IOException {
    byte[] random = new byte[size];
    new SplittableRandom(1).nextBytes(random);
    String content = "\u00ff{{seq}}" + new String(random, ISO_8859_1);
    Path file = Files.writeString(folder.resolve("p.png"), content, ISO_8859_1);
    try (RawServer server = new RawServer(RawServer.OK)) {
      List<Hit> hits =
          FakeShell.given("")
              .run(
                  "attack",
                  "-requests=2",
                  "-users=1",
                  "-template",
                  "-chunked=" + chunked,
                  "-F=title=clip {{seq}}",
                  "-F=picture=@" + file + ";filename={{seq}}.png",
                  "-F=end={{seq}}",
                  server.url())
              .hits();

      byte[] second = server.requests().get(1).body();
      assertThat(new String(second, ISO_8859_1))
          .contains(
              "\r\nclip 1\r\n", "\"1.png\"", "\r\n\r\n" + content + "\r\n--", "\r\n\r\n1\r\n--");
      assertThat(hits.get(1).bytesOut()).isEqualTo(second.length);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"-dry-run", "-debug"})
  void credentialsAreStarsWhereverAPersonWouldSeeThem(String mode) throws IOException {
    try (RawServer echo =
        new RawServer((request, peer) -> peer.respond("200 OK", request.head()))) {
      String shown =
          FakeShell.given("")
              .run(
                  "attack",
                  mode,
                  "-H=Authorization: Bearer secret-1",
                  "-H=x-api-key: secret-22",
                  "-b=lang=en; sid=secret-333",
                  echo.url())
              .text();

      assertThat(shown)
          .contains("Bearer ********\n", "lang=en; sid=**********\n")
          .doesNotContain("secret-");
    }
  }
}
