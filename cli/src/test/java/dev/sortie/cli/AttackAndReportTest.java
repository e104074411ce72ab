package dev.sortie.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sortie.command.testing.FakeShell;
import dev.sortie.command.testing.Runs;
import dev.sortie.testing.RawServer;
import java.io.IOException;
import java.io.PipedInputStream;
import java.io.PipedOutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What report makes of the hits of a real attack. */
@Execution(CONCURRENT)
class AttackAndReportTest {
  @TempDir private Path folder;

  private static FakeShell attack(Object... args) {
    return FakeShell.given("").run(Stream.concat(Stream.of("attack"), Stream.of(args)).toArray());
  }

  @Test
  void theReportCountsIterationsByHowTheyEnded() throws Exception {
    try (RawServer server =
        new RawServer(
            (request, peer) -> peer.respond(request.seq() == 1 ? "500 No" : "200 OK", ""))) {
      Path plan =
          Files.writeString(
              folder.resolve("plan.yaml"),
              "base-url: "
                  + server.url()
                  + "\nscenarios:\n- steps: [{url: /a}, {url: /b}]\n- steps: [{url: /a}]\n- steps: [{url: /a, think-time: 1h}, {url: /b}]");
      FakeShell shell = FakeShell.given("");
      CompletableFuture<FakeShell> done =
          shell.start("attack", "-rate=100", "-requests=6", "-plan", plan);
      FakeShell.await(() -> shell.out.toString(UTF_8).lines().count() == 8);
      shell.interrupt(1);
      String summary = FakeShell.given(done.get().text()).run("report", "-type=summary").text();
      assertThat(Runs.json(FakeShell.given(summary).run("report", "-type=json")).get("iterations"))
          .hasToString("{\"completed\":3,\"failed\":1,\"cut_off\":2}");
      assertThat(Runs.squeezed(FakeShell.given(shell.text()).run("report")))
          .contains(
              "scenario iterations completed failed cut off",
              "\n(all) 6 3 1 2 75.00% ",
              "\n2 GET /a 1\n");
    }
  }

  @Test
  void slowLazyInputIsNamedInPlaceOfTheGenerator() throws Exception {
    try (RawServer server = new RawServer(RawServer.OK)) {
      PipedOutputStream pipe = new PipedOutputStream();
      CompletableFuture<FakeShell> done =
          new FakeShell(new PipedInputStream(pipe))
              .start("attack", "-lazy", "-rate=1000", "-format=json");
      try (pipe) {
        for (int sent = 1; sent <= 5; sent++) {
          int count = sent;
          long start = System.nanoTime();
          pipe.write(("{\"method\":\"GET\",\"url\":\"" + server.url() + "\"}\n").getBytes(UTF_8));
          pipe.flush();
          FakeShell.await(() -> server.requests().size() == count);
          // The input stays the larger cause of lag, however slowly this machine took the target.
          Thread.sleep(100 + (System.nanoTime() - start) / 1_000_000);
        }
      }
      assertThat(FakeShell.given(done.get().text()).run("report", "-threshold=p99<1h").text())
          .contains("The input was the limit")
          .doesNotContain("more cores");
    }
  }

  /** These end by their count. PlannedEndTest has the loads that end by the clock. */
  @ParameterizedTest
  @ValueSource(strings = {"-rate=0 -warmup=100ms -requests=50", "-rate=100 -requests=10"})
  void aRunThatEndsAsPlannedIsWhole(String flags) throws IOException {
    try (RawServer server = new RawServer(RawServer.OK)) {
      FakeShell report =
          FakeShell.given(attack((Object[]) (flags + " " + server.url()).split(" ")).text())
              .run("report", "-type=json", "-threshold=p99<1h");
      assertThat(Runs.json(report).get("complete").asBoolean()).as("%s", report.warnings).isTrue();
      assertThat(Runs.json(report).has("completeness")).isFalse();
    }
  }

  @Test
  void shardsWithoutAnyRequestAreNotMissed() throws IOException {
    try (RawServer server = new RawServer(RawServer.OK)) {
      assertThat(
              FakeShell.given(attack("-requests=1", "-shard=0/3", server.url()).text())
                  .run("report", "-threshold=p99<1h")
                  .code)
          .isZero();
    }
  }
}
