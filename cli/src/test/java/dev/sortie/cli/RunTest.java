package dev.sortie.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.command.testing.FakeShell;
import dev.sortie.testing.RawServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The whole test in one command, and -debug. */
class RunTest {
  @TempDir private Path folder;

  private static String printed(FakeShell shell) {
    return shell.out.toString(UTF_8);
  }

  @ParameterizedTest
  @ValueSource(strings = {"json", "gob"})
  void printsWhatThePipelineWouldAndKeepsTheHitsAndThePlot(String encoding) throws IOException {
    try (RawServer server = new RawServer(RawServer.OK)) {
      Path hits = folder.resolve("hits");
      Path page = folder.resolve("page.html");
      FakeShell run =
          FakeShell.given("")
              .run(
                  "run",
                  "-rate=200",
                  "-requests=20",
                  "-threshold=error_rate==0",
                  "-encode",
                  encoding,
                  "-output",
                  hits,
                  "-html",
                  page,
                  server.url());

      assertThat(run.code).as("%s", run.warnings).isZero();
      assertThat(printed(run))
          .isEqualTo(printed(FakeShell.given("").run("report", "-threshold=error_rate==0", hits)));
      assertThat(server.requests()).hasSize(20);
      assertThat(page).content().contains("error_rate==0");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"text", "json", "markdown", "csv", "timeline", "hdrplot"})
  @Execution(ExecutionMode.CONCURRENT)
  void givesTheReportThatThePipelineGivesForTheSameHits(String type) throws IOException {
    try (RawServer server =
        new RawServer(
            (request, peer) ->
                peer.respond(
                    request.seq() % 5 == 0 ? "500 No" : "200 OK",
                    "{\"id\":" + request.seq() + "}"))) {
      Path plan =
          Files.writeString(
              folder.resolve("plan.yaml"),
"""
requests: 150
rate: 1000
base-url: %s
thresholds: [error_rate<1%%, 'p99{label=second}<1m']
scenarios:
- steps:
  - {name: first, url: /a, extract: {id: $.id}, checks: [$.id < 100]}
  - {name: second, url: "/b/{{id}}"}
"""
                  .formatted(server.url()));
      Path hits = folder.resolve("hits.json");
      String also = "-also=markdown=" + folder.resolve("report.md");

      FakeShell run =
          FakeShell.given("")
              .run(
                  "run",
                  "-type",
                  type,
                  "-by=label,status",
                  "-details",
                  also,
                  "-output",
                  hits,
                  plan);
      String runsMarkdown = Files.readString(folder.resolve("report.md"));
      FakeShell pipe =
          FakeShell.given(Files.readAllBytes(hits))
              .run("report", "-type", type, "-by=label,status", "-details", also, "-plan", plan);

      assertThat(printed(run)).isNotEmpty().isEqualTo(printed(pipe));
      assertThat(folder.resolve("report.md")).hasContent(runsMarkdown);
      assertThat(List.of(run.code, pipe.code)).containsOnly(3);
    }
  }

  @Test
  void aPlansFailedGateExitsWith3AndTheReportPointsToDebug() throws IOException {
    try (RawServer server =
        new RawServer((request, peer) -> peer.respond("401 Unauthorized", ""))) {
      Path plan =
          Files.writeString(
              folder.resolve("plan.yaml"),
              "requests: 5\nscenarios: [{steps: [{url: '"
                  + server.url()
                  + "'}]}]\nthresholds: [error_rate<1%]");
      FakeShell run = FakeShell.given("").run("run", plan);

      assertThat(run.code).isEqualTo(3);
      assertThat(printed(run)).contains("401:5", "error_rate<1%", "-debug");
    }
  }

  @Test
  void aSecondInterruptThatAbandonsRequestsPassesNoGate() throws Exception {
    try (RawServer server =
        new RawServer(
            (request, peer) -> {
              if (request.seq() % 2 == 0) {
                peer.ok();
              }
            })) {
      FakeShell run = FakeShell.given("");
      CompletableFuture<FakeShell> ended =
          run.start("run", "-duration=0", "-rate=50", "-threshold=p99<1m", server.url());
      while (server.requests().size() < 20) {
        Thread.sleep(10);
      }
      run.interrupt(1);
      run.interrupt(2);

      assertThat(ended.join().code).isEqualTo(130);
      assertThat(printed(run)).contains("FAIL");
    }
  }

  @Test
  void lastsTenSecondsUnlessToldOtherwise() {
    assertThat(FakeShell.given("").run("run", "-dry-run", "-rate=7", "http://127.0.0.1:1/").text())
        .contains("70 requests");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      -threshold=p99<<1 | 2 | p99<<1
      -duraton=1s       | 2 | did you mean -duration
      -html=no/such/x   | 1 | no such directory
      -baseline=absent  | 1 | absent
      -output=-         | 2 | needs a file
      """)
  void badInputIsRefusedBeforeAnythingIsSent(String flag, int code, String message)
      throws IOException {
    try (RawServer server = new RawServer(RawServer.OK)) {
      FakeShell.given("").run("run", flag, server.url()).assertRefused(code, message);

      assertThat(server.requests()).isEmpty();
    }
  }

  @Test
  void debugShowsOneIterationInBothDirectionsWithoutItsSecrets() throws IOException {
    try (RawServer server =
        new RawServer(
            (request, peer) ->
                peer.respond(
                    request.path().equals("/old") ? "302 Found" : "200 OK",
                    "{\"id\":7,\"token\":\"hush-hush\"}",
                    "Location: /new",
                    "Set-Cookie: sid=crumb$1==; Path=/items"))) {
      Path plan =
          Files.writeString(
              folder.resolve("plan.yaml"),
              """
          rate: 100
          base-url: %s
          scenarios:
            - steps:
                - {url: /old, checks: ["$.id == 8"], extract: {id: $.id, token: {json: $.token, secret: true}}, think-time: 1h}
                - {url: "/items/{{id}}", body: "t={{token}}"}
          """
                  .formatted(server.url()));
      String shown =
          FakeShell.given("")
              .run("run", "-debug", "-u", "ann:sesame1", "-b", "lang=en; own=crumbs", plan)
              .text();

      assertThat(server.requests())
          .map(RawServer.Received::path)
          .containsExactly("/old", "/new", "/items/7");
      assertThat(shown)
          .containsSubsequence(
              "> GET",
              "> Authorization: Basic ****",
              "> Cookie: lang=en; own=******",
              "< HTTP/1.1 302",
              "< Set-Cookie: sid=*********; Path=/items",
              "/new",
              "< {\"id\":7",
              "* latency",
              "check FAILED",
              "$.id is 7",
              "extracted id = 7",
              "> POST",
              "sid=*********",
              "> t=*********")
          .doesNotContain("hush", "crumb", "sesame", "YW5u");
    }
  }
}
