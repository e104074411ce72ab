package dev.sortie.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import com.fasterxml.jackson.databind.JsonNode;
import dev.sortie.Attacker;
import dev.sortie.Login;
import dev.sortie.Plan;
import dev.sortie.Scenario;
import dev.sortie.Step;
import dev.sortie.command.testing.FakeShell;
import dev.sortie.command.testing.Runs;
import dev.sortie.hit.Hit;
import dev.sortie.metrics.Metrics;
import dev.sortie.metrics.Threshold;
import dev.sortie.testing.RawServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What attack records of journeys, as report and encode read it. */
class JourneyPipelineTest {
  private static final String PLAN =
      """
      setup: [{url: /make, extract: {made: $.id}}]
      login: {steps: [{url: /token}], sessions: 2}
      teardown: [{url: "/gone/{{made}}", method: DELETE, expect: 404}]
      scenarios:
        - {name: good, steps: [{url: /a}, {url: /gone, expect: 404}, {url: /old, expect: 302}]}
        - {name: bad, steps: [{url: /a}, {name: miss, url: /gone}, {url: /a}]}
      """;

  @TempDir private Path folder;
  private RawServer server;

  @BeforeEach
  void start() throws IOException {
    server =
        new RawServer(
            (request, peer) ->
                peer.respond(
                    request.path().startsWith("/gone")
                        ? "404 Not Found"
                        : request.path().equals("/old") ? "302 Found" : "200 OK",
                    "{\"id\":5}",
                    "Location: /a",
                    "Set-Cookie: from" + request.path().substring(1, 2) + "=1"));
  }

  @AfterEach
  void stop() throws IOException {
    server.close();
  }

  private Object[] attack(String plan, Object... flags) throws IOException {
    return Stream.concat(
            Stream.of(
                "attack",
                "-base-url",
                server.url(),
                "-plan",
                Files.writeString(folder.resolve("plan.yaml"), plan)),
            Stream.of(flags))
        .toArray();
  }

  @Test
  void scenariosHaveTheSameFiguresFromHitsAndFromTheSummariesOfShards() throws IOException {
    StringBuilder hits = new StringBuilder();
    StringBuilder summaries = new StringBuilder();
    for (int shard = 0; shard < 3; shard++) {
      String own =
          FakeShell.given("")
              .run(attack(PLAN, "-requests=12", "-rate=200", "-shard=" + shard + "/3"))
              .text();
      hits.append(own);
      summaries.append(FakeShell.given(own).run("report", "-type=summary").text());
    }
    Object[] report = {
      "report",
      "-type=json",
      "-threshold=completion_rate{scenario=good}==100%",
      "-threshold=iteration_p99{scenario=good}<1m",
      "-threshold=requests{tag:phase!=login}==36",
      "-threshold=completion_rate>50%"
    };
    JsonNode direct = Runs.json(FakeShell.given(hits.toString()).run(report));
    JsonNode merged = Runs.json(FakeShell.given(summaries.toString()).run(report));

    assertThat(direct.path("thresholds").findValuesAsText("passed"))
        .containsExactly("true", "true", "true", "false");
    assertThat(direct.path("complete").asBoolean()).isTrue();
    assertThat(direct.at("/scenarios/0").toString())
        .isEqualTo(
            "{\"name\":\"bad\",\"iterations\":6,\"completed\":0,\"failed\":6,\"cut_off\":0,\"completion_rate\":0,\"failed_at\":{\"miss\":6}}");
    assertThat(merged.path("scenarios")).isEqualTo(direct.path("scenarios"));
    assertThat(merged.path("thresholds")).isEqualTo(direct.path("thresholds"));
    assertThat(server.requests())
        .filteredOn(request -> request.path().equals("/a"))
        .allMatch(request -> request.headers("Cookie").toString().contains("fromm=1; fromt=1"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"json", "csv", "csv-wide", "gob", "msgpack"})
  void anExpectedStatusIsASuccessInEveryEncoding(String encoding) throws IOException {
    FakeShell attack =
        FakeShell.given("")
            .run(
                "attack",
                "-requests=2",
                "-expect=404",
                "-encode",
                encoding,
                server.url() + "gone",
                server.url() + "a");

    assertThat(
            Runs.json(FakeShell.given(attack.out.toByteArray()).run("report", "-type=json"))
                .path("errors")
                .toString())
        .isEqualTo("[\"unexpected status 200; expected 404\"]");
    assertThat(attack.hits())
        .filteredOn(Hit::succeeded)
        .singleElement()
        .satisfies(
            hit ->
                assertThat(hit.headers())
                    .containsOnlyKeys("Location", "Set-Cookie", "Content-Length"));
  }

  @Test
  void theTeardownRunsLastAfterAnInterruptAndSeesTheSetupsValues() throws Exception {
    FakeShell shell = FakeShell.given("");
    CompletableFuture<FakeShell> ended = shell.start(attack(PLAN));
    while (server.requests().size() < 5) {
      Thread.sleep(10);
    }
    shell.interrupt(1);

    assertThat(ended.join().code).isZero();
    assertThat(server.requests()).map(RawServer.Received::line).endsWith("DELETE /gone/5 HTTP/1.1");
    assertThat(shell.hitsSoFar()).noneMatch(hit -> hit.method().equals("DELETE"));
  }

  @Test
  void aTeardownGoesOnPastAFailureAndThenFailsTheCommand() throws IOException {
    FakeShell shell =
        FakeShell.given("")
            .run(
                attack(
                    "scenarios: [{steps: [{url: /a}]}]\nteardown: [{url: /gone}, {url: /last}]",
                    "-requests=1"));

    assertThat(shell.code).isOne();
    assertThat(shell.warnings).containsExactly("the teardown failed at 'GET /gone': 404 Not Found");
    assertThat(shell.hitsSoFar()).hasSize(1);
    assertThat(server.requests())
        .map(RawServer.Received::path)
        .containsExactly("/a", "/gone", "/last");
  }

  @Test
  void aTeardownGoesOnPastAFailedExtractionOrPollAndMakesUpNoValue() throws IOException {
    String plan =
        """
        scenarios: [{steps: [{url: /a}]}]
        teardown:
          - {url: /list, extract: {id: $.absent}}
          - {url: "/items/{{id}}", method: DELETE}
          - {url: /job, until: $.id == 6, every: 1ms, at-most: 2}
          - {url: /last}
        """;
    FakeShell shell = FakeShell.given("").run(attack(plan, "-requests=1"));
    assertThat(shell.code).isOne();
    assertThat(shell.warnings)
        .singleElement()
        .asString()
        .contains("extraction failed", "not sent", "polling gave up");
    assertThat(server.requests())
        .map(RawServer.Received::path)
        .containsExactly("/a", "/list", "/job", "/job", "/last");
  }

  @Test
  void aFailedTeardownIsSaidThoughTheConsumerHasThrown() {
    List<String> warnings = new ArrayList<>();
    Plan plan =
        Plan.of(Scenario.named("s").step(Step.get("/a")))
            .withTeardown(Step.get("/gone"))
            .with("base-url", server.url());
    try (Attacker attacker = Attacker.builder().build()) {
      assertThatIllegalStateException()
          .isThrownBy(
              () ->
                  attacker
                      .attack(plan)
                      .onWarning(warnings::add)
                      .run(
                          hit -> {
                            throw new IllegalStateException("enough");
                          }));
    }
    assertThat(warnings).contains("the teardown failed at 'GET /gone': 404 Not Found");
  }

  @Test
  void aTimeInTomlKeepsItsSeconds() throws IOException {
    Path plan =
        Files.writeString(
            folder.resolve("plan.toml"),
            "[[scenarios]]\nsteps = [{url = '/', json = [2024-01-01T10:00:00Z, 10:00:00]}]");
    assertThat(
            FakeShell.given("")
                .run("attack", "-dry-run", "-base-url", server.url(), "-plan", plan)
                .text())
        .contains("[\"2024-01-01T10:00:00Z\",\"10:00:00\"]");
  }

  @Test
  void aDryRunAndDebugShowTheRules() throws IOException {
    String plan =
        PLAN.replaceFirst(
            "(?s)scenarios:.*",
            "scenarios: [{name: s, steps: [{if: '{{made}} > 9', url: /big, else: [{repeat: 2, url: /small}]}]}]");

    assertThat(FakeShell.given("").run(attack(plan, "-dry-run", "-requests=1")).text())
        .containsSubsequence(
            "# setup",
            "# login: login",
            "# 0 s: if {{made}} > 9",
            "\n    GET",
            "/big",
            "# 0 s: else",
            "repeat 2",
            "\n        GET",
            "# teardown");
    assertThat(FakeShell.given("").run(attack(plan, "-debug")).text())
        .containsSubsequence(
            "# setup",
            "# login",
            "* if {{made}} > 9: no",
            "* repeat 2: 2 times",
            "/small",
            "/small",
            "# teardown",
            "/gone/5");
  }

  @Test
  void theLibraryBuildsTheSamePlan() {
    Step list =
        Step.get("/a")
            .extract("ids", Map.of("json", "$.*", "pick", "all"))
            .timeout(Duration.ofSeconds(20));
    Plan plan =
        Plan.of(
                Scenario.named("s")
                    .step(list)
                    .step(
                        Step.forEach(
                            "ids",
                            "id",
                            Step.when("{{id}} > 9", Step.get("/big"))
                                .otherwise(
                                    Step.repeat(
                                        2,
                                        Step.of("PUT", "/gone")
                                            .json(List.of("{{id}}", 1))
                                            .expect(404)))))
                    .step(
                        Step.chance(
                            1,
                            Step.get("/old")
                                .redirects(-1)
                                .until("status == 302", Duration.ZERO, 2))))
            .withSetup(Step.get("/make"))
            .with(
                Login.of(Step.get("/token"))
                    .renewAfter(Duration.ofHours(1))
                    .renewOn(401)
                    .sessions(1))
            .withTeardown(Step.get("/last"))
            .with("base-url", server.url())
            .with("requests", "1");
    Metrics metrics = new Metrics();
    try (Attacker attacker = Attacker.builder().build()) {
      attacker.attack(plan).run(metrics::add);
    }

    assertThat(server.requests())
        .map(request -> request.path() + new String(request.body(), UTF_8))
        .containsExactly("/make", "/token", "/a", "/gone[5,1]", "/gone[5,1]", "/old", "/last");
    assertThat(Threshold.parse("completion_rate==100%").judge(metrics).passed()).isTrue();
  }
}
