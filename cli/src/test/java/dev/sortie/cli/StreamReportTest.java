package dev.sortie.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.sortie.command.testing.FakeShell;
import dev.sortie.command.testing.Runs;
import dev.sortie.hit.Hit;
import dev.sortie.hit.StreamFigures;
import dev.sortie.testing.RawServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The figures of streams, through encodings, summaries, gates and baselines. */
class StreamReportTest {
  @TempDir private Path folder;

  /** Hit i of 1,000 has its first token after (i + 1) × scale µs, and ten tokens. */
  private static List<Hit> streams(int scale) {
    return Runs.thousand(1).stream()
        .map(
            hit ->
                hit.toBuilder().stream(
                        new StreamFigures(
                            12,
                            Duration.ofNanos((hit.seq() * 37 % 1000 + 1) * 1000 * scale),
                            Duration.ofMillis(9),
                            10,
                            Duration.ofMillis(2),
                            hit.seq() == 1))
                    .build())
        .toList();
  }

  @Test
  void summariesAndEncodingsGiveWhatTheHitsGive() throws IOException {
    Object[] report = {
      "report",
      "-type=json",
      "-goodput=per_token<3ms, first_event<=500us",
      "-by=method",
      "-interval=1s",
      "-threshold=first_event_p99{method=GET}<1ms",
      "-threshold=per_token_p50<1ms",
      "-threshold=token_rate>999"
    };
    JsonNode direct = Runs.json(Runs.given(streams(1)).run(report));
    String summary =
        Runs.given(streams(1))
            .run("report", "-type=summary", "-goodput=first_event<=500µs,per_token<3ms")
            .text();

    assertThat(direct.path("thresholds").findValuesAsText("passed"))
        .containsExactly("true", "false", "true");
    assertThat(direct.at("/first_event/50th").asDouble()).isBetween(499e3, 501e3);
    assertThat(direct.at("/goodput/requests").asInt())
        .as("half, less the ten of them that failed")
        .isEqualTo(490);
    assertThat(direct.path("warnings").toString())
        .contains("The tokens of 1 of the streams are estimated");
    assertThat(Runs.json(FakeShell.given(summary).run(report))).isEqualTo(direct);
    assertThat(
            Runs.json(
                FakeShell.given(Runs.given(streams(1)).run("encode", "-to=csv-wide").text())
                    .run(report)))
        .isEqualTo(direct);
    FakeShell.given(summary)
        .run("report", "-goodput=latency<1s")
        .assertRefused(1, "the same -goodput");
  }

  @ParameterizedTest
  @ValueSource(strings = {"text", "markdown", "csv", "timeline"})
  void everyTableHasThem(String type) throws IOException {
    assertThat(
            Runs.given(streams(1))
                .run("report", "-type", type)
                .out
                .toString(UTF_8)
                .replace("\\", ""))
        .contains("first_event", "max_gap", "per_token");
  }

  @ParameterizedTest
  @ValueSource(strings = {"json", "summary"})
  void aSlowerFirstTokenFailsABaseline(String type) throws IOException {
    Path before =
        Files.write(
            folder.resolve("before"),
            Runs.given(streams(1)).run("report", "-type", type).out.toByteArray());

    assertThat(Runs.given(streams(1)).run("report", "-baseline", before).code).isZero();
    assertThat(Runs.given(streams(2)).run("report", "-baseline", before, "-type=json").warnings)
        .filteredOn(line -> line.startsWith("FAIL"))
        .hasSize(2)
        .allMatch(line -> line.contains("first_event"));
  }

  @Test
  void aRuleOnStreamsFailsWhereThereAreNone() throws IOException {
    assertThat(Runs.given(Runs.thousand(1)).run("report", "-threshold=first_event_p99<1h").code)
        .isEqualTo(3);
    assertThat(
            Runs.json(
                    Runs.given(Runs.thousand(1))
                        .run("report", "-type=json", "-goodput=first_event<1h"))
                .at("/goodput/requests")
                .asInt())
        .isZero();
  }

  @Test
  void aPlanHoldsAConversation() throws IOException {
    String piece = "data: {\"choices\":[{\"delta\":{\"content\":\"%s\"}}]}\n\n";
    try (RawServer server =
        new RawServer(
            (request, peer) ->
                peer.respond(
                    "200 OK",
                    piece.formatted("He said ")
                        + piece.formatted("\\\"hi\\\"")
                        + "data: [DONE]\n\n"))) {
      Path plan =
          Files.writeString(
              folder.resolve("plan.yaml"),
              """
          stream: llm
          scenarios:
            - steps:
                - {url: /, checks: [body contains "said \\"hi", tokens == 2, "$.events[-1] == '[DONE]'"], extract: {answer: $.text}}
                - {url: /, stream: none, json: [{content: "{{answer}}"}]}
          """);

      assertThat(
              FakeShell.given("")
                  .run("attack", "-plan", plan, "-base-url", server.url(), "-requests=1")
                  .hits())
          .allMatch(Hit::succeeded)
          .map(hit -> hit.stream().events())
          .containsExactly(3L, 0L);
      assertThat(new String(server.requests().get(1).body(), UTF_8))
          .isEqualTo("[{\"content\":\"He said \\\"hi\\\"\"}]");
    }
  }
}
