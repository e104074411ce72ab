package dev.sortie.attack;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sortie.command.testing.FakeShell;
import dev.sortie.hit.Hit;
import dev.sortie.testing.RawServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * What the stop flags make of real servers that are silent. StopRulesTest has the cases that depend
 * on exact times.
 */
@Execution(CONCURRENT)
class StopTest {
  private static FakeShell attack(String flags) {
    return FakeShell.given("").run((Object[]) ("attack " + flags).split(" "));
  }

  @ParameterizedTest
  @CsvSource({"0,throughput<10", "5,rate<10", "5,requests{method=GET}<1"})
  void aRuleStopsTheLoadOnAServerThatHangs(int answered, String rule) throws IOException {
    try (RawServer hangs =
        new RawServer(
            (request, peer) -> {
              if (request.seq() >= answered) {
                peer.stall();
              }
              peer.ok();
            })) {
      FakeShell shell =
          attack("-rate=100 -timeout=4s -stop-window=1s -stop-on=" + rule + " " + hangs.url());

      assertThat(shell.code).isEqualTo(3);
      assertThat(shell.warnings).singleElement().asString().startsWith("stopped early: " + rule);
      List<Hit> hits = shell.hitsSoFar();
      Instant firstTimeout =
          hits.stream()
              .filter(hit -> !hit.succeeded())
              .map(hit -> hit.timestamp().plus(hit.latency()))
              .min(Comparator.naturalOrder())
              .orElseThrow();
      assertThat(shell.warnings.get(0)).contains("was true, as no request");
      assertThat(hits)
          .as("it stops before the first timeout")
          .allMatch(hit -> hit.timestamp().isBefore(firstTimeout));
    }
  }

  @Test
  void afterTheLastRequestNothingIsSaidToHaveStopped() throws IOException {
    CountDownLatch arrived = new CountDownLatch(2);
    try (RawServer slow =
        new RawServer(
            (request, peer) -> {
              arrived.countDown();
              arrived.await();
              Thread.sleep(500);
              peer.respond(request.seq() == 0 ? "401 No" : "200 OK", "");
            })) {
      FakeShell refused = attack("-stop-on-status=401 -rate=1000 -requests=2 " + slow.url());

      assertThat(refused.code).isEqualTo(3);
      assertThat(refused.warnings)
          .containsExactly("request 0 got status 401; by then sending had ended");
    }
  }

  @Test
  void sendingLastsWhileAnIterationHasStepsLeft(@TempDir Path folder) throws IOException {
    try (RawServer hangs = new RawServer((request, peer) -> peer.stall())) {
      Path plan =
          Files.writeString(
              folder.resolve("plan.yaml"),
              "base-url: " + hangs.url() + "\nscenarios: [{steps: [{url: /a}, {url: /b}]}]");
      FakeShell shell =
          attack(
              "-users=1 -requests=1 -timeout=3s -stop-window=200ms -stop-on=rate<1 -plan=" + plan);

      assertThat(shell.warnings)
          .containsExactly("stopped early: rate<1 was true, as no request ended for 200ms");
      assertThat(hangs.requests()).hasSize(1);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"method=POST", "status=500"})
  void aRuleForOneGroupIgnoresOtherRequestsThatHang(String group) throws IOException {
    try (RawServer hangs = new RawServer((request, peer) -> peer.stall())) {
      assertThat(
              attack(
                      "-rate=100 -requests=50 -timeout=3s -stop-window=200ms -stop-on=rate{"
                          + group
                          + "}<1 "
                          + hangs.url())
                  .hits())
          .hasSize(50);
    }
  }

  @Test
  void aRuleForOneGroupFiresWhenThatGroupHangs() throws IOException {
    try (RawServer server =
        new RawServer(
            (request, peer) -> {
              if (request.path().equals("/hangs")) {
                peer.stall();
              }
              peer.ok();
            })) {
      String hangs = server.url() + "hangs";
      FakeShell shell =
          attack(
              "-rate=100 -timeout=3s -stop-window=200ms -stop-on=throughput{url="
                  + hangs
                  + "}<1 "
                  + hangs
                  + " "
                  + server.url());

      assertThat(shell.warnings)
          .singleElement()
          .asString()
          .contains("no request of that group ended");
    }
  }
}
