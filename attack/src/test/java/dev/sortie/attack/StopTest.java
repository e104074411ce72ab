package dev.sortie.attack;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sortie.command.testing.FakeShell;
import dev.sortie.hit.Hit;
import dev.sortie.testing.RawServer;
import dev.sortie.testing.RepeatIfPaused;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What the stop flags make of servers that are slow or silent. */
@RepeatIfPaused
@Execution(CONCURRENT)
class StopTest {
  private static FakeShell attack(String flags) {
    return FakeShell.given("").run((Object[]) ("attack " + flags).split(" "));
  }

  @ParameterizedTest
  @CsvSource({"0,throughput<10", "20,rate<10", "20,requests{method=GET}<1"})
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
          attack("-rate=100 -timeout=2s -stop-window=200ms -stop-on=" + rule + " " + hangs.url());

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
  void afterTheLastRequestRatesAreNotJudgedAndNothingIsSaidToHaveStopped() throws IOException {
    try (RawServer slow =
        new RawServer(
            (request, peer) -> {
              Thread.sleep(1000L * (1 + request.seq()) - 500);
              peer.respond("401 No", "");
            })) {
      String load = "-rate=1000 -requests=2 " + slow.url();

      assertThat(attack("-stop-window=500ms -stop-on=rate<100 " + load).hits()).hasSize(2);
      FakeShell refused = attack("-stop-on-status=401 " + load);
      assertThat(refused.code).isEqualTo(3);
      assertThat(refused.warnings)
          .containsExactly("request 0 got status 401; by then sending had ended");
    }
  }

  @Test
  void oneSlowResponseDoesNotLowerTheRateThatARuleSees() throws IOException {
    try (RawServer slow =
        new RawServer(
            (request, peer) -> {
              Thread.sleep(request.seq() == 1 ? 2200 : 0);
              peer.ok();
            })) {
      assertThat(
              attack("-rate=100 -requests=250 -stop-window=1s -stop-on=rate<55 " + slow.url())
                  .hits())
          .hasSize(250);
    }
  }

  @Test
  void aPauseInTheLoadIsNotTheServersSilence() throws IOException {
    try (RawServer slow =
        new RawServer(
            (request, peer) -> {
              Thread.sleep(200);
              peer.ok();
            })) {
      assertThat(
              attack(
                      "-stages=300ms:=100,1200ms:=0,1h:=100 -requests=70 -stop-window=800ms -stop-on=throughput<2 "
                          + slow.url())
                  .hits())
          .hasSize(70);
    }
  }

  @Test
  void aStragglerDoesNotLeaveAShareToBeJudgedOnTheLastFewHits() throws IOException {
    try (RawServer server =
        new RawServer(
            (request, peer) -> {
              Thread.sleep(request.seq() == 40 ? 1500 : 0);
              peer.respond(request.seq() == 59 ? "500 No" : "200 OK", "");
            })) {
      assertThat(
              attack(
                      "-rate=100 -requests=60 -stop-window=1s -stop-on=error_rate>10% "
                          + server.url())
                  .hits())
          .hasSize(60);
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
              "-users=1 -requests=1 -timeout=1s -stop-window=200ms -stop-on=rate<1 -plan=" + plan);

      assertThat(shell.warnings)
          .containsExactly("stopped early: rate<1 was true, as no request ended for 200ms");
      assertThat(hangs.requests()).hasSize(1);
    }
  }

  @Test
  void aRuleForOneGroupFiresOnlyWhenThatGroupHangs() throws IOException {
    try (RawServer server =
        new RawServer(
            (request, peer) -> {
              if (request.path().equals("/hangs")) {
                peer.stall();
              }
              peer.ok();
            })) {
      String load = "-rate=100 -timeout=1s -stop-window=200ms " + server.url() + "hangs ";
      for (String other : List.of("method=POST", "status=500")) {
        assertThat(attack(load + "-requests=50 -stop-on=rate{" + other + "}<1").hits()).hasSize(50);
      }
      FakeShell shell =
          attack(load + server.url() + " -stop-on=throughput{url=" + server.url() + "hangs}<1");
      assertThat(shell.warnings)
          .singleElement()
          .asString()
          .contains("no request of that group ended");
    }
  }

  @Test
  void aRuleForOneGroupWaitsForEnoughHitsOfThatGroup() throws IOException {
    try (RawServer server =
        new RawServer(
            (request, peer) -> peer.respond(request.seq() == 0 ? "500 No" : "200 OK", ""))) {
      assertThat(
              attack(
                      "-rate=200 -requests=130 -stop-window=5s -stop-on=error_rate{status=500}>0% "
                          + server.url())
                  .hits())
          .hasSize(130);
    }
  }
}
