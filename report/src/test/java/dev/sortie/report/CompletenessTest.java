package dev.sortie.report;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.codec.Encoding;
import dev.sortie.command.testing.FakeShell;
import dev.sortie.command.testing.Runs;
import dev.sortie.hit.Hit;
import dev.sortie.hit.StreamFigures;
import dev.sortie.testing.Samples;
import java.io.IOException;
import java.io.PipedInputStream;
import java.io.PipedOutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** No gate passes a run that did not happen, and no honest run starts to fail. */
class CompletenessTest {
  private static final String GATE = "-threshold=p99<1s";

  @TempDir private Path folder;

  private static void assertFails(FakeShell shell, String row) {
    assertThat(Runs.squeezed(shell)).contains("FAIL complete run: " + row);
    assertThat(shell.code).isEqualTo(3);
  }

  @ParameterizedTest
  @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "CSV")
  void aRunThatIsCutFailsInEveryEncodingAndAsASummary(Encoding encoding) throws IOException {
    byte[] hits = Samples.encode(Runs.planned(152), encoding);
    assertFails(
        FakeShell.given(hits).run("report", GATE),
        "152 of 500 requests; if that is meant, or the hits were filtered, use -partial");
    assertFails(
        FakeShell.given(FakeShell.given(hits).run("report", "-type=summary").text())
            .run("report", GATE),
        "152 of 500");
  }

  @ParameterizedTest
  @CsvSource({"500,0", "495,0", "494,3", "1,3"})
  void onePercentMayBeLacking(int sent, int code) throws IOException {
    assertThat(Runs.given(Runs.planned(sent)).run("report", GATE).code).isEqualTo(code);
  }

  @Test
  void partialAcceptsItAndWithoutGatesItIsAWarning() throws IOException {
    assertThat(Runs.given(Runs.planned(152)).run("report", GATE, "-partial").text())
        .contains("complete run: 152 of 500 requests; accepted by -partial");
    FakeShell ungated = Runs.given(Runs.planned(152)).run("report", "-type=json");
    assertThat(ungated.code).isZero();
    assertThat(ungated.warnings).containsExactly("Incomplete run: 152 of 500 requests.");
    assertThat(Runs.json(ungated).get("complete").asBoolean()).isFalse();
  }

  @ParameterizedTest
  @ValueSource(strings = {"text", "markdown", "json", "junit"})
  void theRowAndTheCaveatsStandBesideTheGatesInEveryFormat(String type) throws IOException {
    List<Hit> late =
        Runs.planned(152).stream()
            .map(
                hit ->
                    hit.toBuilder()
                        .lag(Duration.ofMillis(40))
                        .code(hit.seq() % 2 == 0 ? 200 : 500)
                        .build())
            .toList();
    String report = Runs.squeezed(Runs.given(late).run("report", GATE, "-type", type));
    assertThat(report.substring(report.lastIndexOf("p99")))
        .contains(
            "152 of 500 requests",
            "The load generator was the limit",
            "50.00% of the hits failed, and no rule covers errors");
    assertThat(
            Runs.squeezed(Runs.given(late).run("report", "-threshold=success>1%", "-type", type)))
        .doesNotContain("no rule covers");
  }

  @Test
  void neitherACopyNorAnotherRunMakesUpForACut() throws IOException {
    assertFails(
        Runs.given(Runs.joined(Runs.planned(300), Runs.planned(300))).run("report", GATE),
        "300 of 500");
    List<Hit> both =
        Runs.joined(Runs.planned(300), Runs.planned("whole", 500, 0, 1), Runs.thousand(1));
    Collections.shuffle(both, new Random(1));
    assertFails(Runs.given(both).run("report", GATE), "300 of 500 requests in the run from 2027");
  }

  @Test
  void honestStreamsPass() throws IOException {
    List<Hit> whole = Runs.planned(500);
    for (List<Hit> hits :
        List.of(
            Runs.joined(whole, whole),
            whole.subList(1, 90),
            whole.stream().filter(hit -> hit.seq() % 10 == 0).toList(),
            Samples.hits("vegeta.gob"),
            Samples.hits("v1.json").subList(1, 2))) {
      assertThat(Runs.given(hits).run("report", "-threshold=requests>0").code).isZero();
    }
  }

  @Test
  void aMissingOrCutShardIsNamed() throws IOException {
    List<Hit> two = Runs.joined(Runs.planned("a", 500, 0, 3), Runs.planned("c", 500, 2, 3));
    assertFails(Runs.given(two).run("report", GATE), "2 of 3 shards; 1/3 is missing");
    assertFails(
        Runs.given(Runs.joined(two, Runs.planned("b", 250, 1, 3))).run("report", GATE),
        "83 of 167 requests in shard 1/3");
    assertThat(Runs.given(Runs.joined(two, Runs.planned("b", 500, 1, 3))).run("report", GATE).code)
        .isZero();
    assertThat(Runs.given(two).run("report", GATE, "-type=summary").code).isEqualTo(3);
    assertThat(Runs.given(Runs.planned("a", 500, 0, 3)).run("report", GATE, "-type=summary").code)
        .as("a shard sums up only its own hits")
        .isZero();
  }

  @Test
  void aShardOfAnotherLoadDoesNotStandInForAMissingOne() throws IOException {
    List<Hit> stale = withFigure(Runs.planned("b", 500, 1, 2), "total", "800");
    List<Hit> own = withFigure(Runs.planned("a", 500, 0, 2), "total", "500");
    assertThat(Runs.given(Runs.joined(own, stale)).run("report", GATE).code).isEqualTo(3);
  }

  @Test
  void aShardWithoutAManifestIsNotMissing() throws IOException {
    List<Hit> older =
        Runs.planned("", 500, 1, 2).stream()
            .map(hit -> hit.toBuilder().manifest(Map.of()).build())
            .toList();
    assertThat(
            Runs.given(Runs.joined(Runs.planned("a", 500, 0, 2), older)).run("report", GATE).code)
        .isZero();
  }

  private static List<Hit> withFigure(List<Hit> hits, String key, String value) {
    Map<String, String> manifest = new HashMap<>(hits.get(0).manifest());
    manifest.put(key, value);
    return Runs.joined(
        List.of(hits.get(0).toBuilder().manifest(manifest).build()), hits.subList(1, hits.size()));
  }

  @Test
  void aLostSummaryLineFailsAndARepeatedOneCountsOnce() throws Exception {
    PipedOutputStream pipe = new PipedOutputStream();
    FakeShell streaming = new FakeShell(new PipedInputStream(pipe, 1 << 20));
    CompletableFuture<FakeShell> done = streaming.start("report", "-type=summary", "-every=10ms");
    try (pipe) {
      for (int from = 0; from < 500; from += 125) {
        int size = streaming.out.size();
        pipe.write(Samples.encode(Runs.planned(500).subList(from, from + 125), Encoding.JSON));
        pipe.flush();
        FakeShell.await(() -> streaming.out.size() > size);
      }
    }
    List<String> lines = done.get().text().lines().map(line -> line + "\n").toList();
    assertThat(
            FakeShell.given(String.join("", lines) + lines.get(1))
                .run("report", "-threshold=requests==500")
                .text())
        .contains("counted once");
    for (int lost = 0; lost < lines.size(); lost++) {
      List<String> rest = new ArrayList<>(lines);
      rest.remove(lost);
      String merged = FakeShell.given(String.join("", rest)).run("report", "-type=summary").text();
      for (String stored : List.of(String.join("", rest), merged)) {
        FakeShell shell = FakeShell.given(stored).run("report", GATE);
        assertFails(shell, rest.size() + " of ");
        assertThat(Runs.squeezed(shell))
            .doesNotContain("taken as filtered")
            .contains(
                lost < rest.size()
                    ? "missing: line " + (lost + 1)
                    : "missing: all after line " + lost);
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"p99<500ms", "max{method=GET}<1s", "budget p50 limit=1s"})
  void aLatencyGateFailsWhenNoRequestWasAnswered(String rule) throws IOException {
    FakeShell shell =
        Runs.given(
                Runs.planned(500).stream()
                    .map(hit -> hit.toBuilder().code(0).error("connection refused").build())
                    .toList())
            .run("report", "-threshold", rule);
    assertThat(shell.code).isEqualTo(3);
    assertThat(Runs.squeezed(shell)).contains("was answered");
  }

  @ParameterizedTest
  @CsvSource({"p99<1s,1", "p99,2"})
  void aReportThatFailsLeavesNoEarlierVerdict(String rule, int code) throws IOException {
    Path also = Files.writeString(folder.resolve("gates.xml"), "passed");
    Path output = Files.writeString(folder.resolve("report.txt"), "passed");
    assertThat(
            FakeShell.given("")
                .run("report", "-threshold", rule, "-also=junit=" + also, "-output", output)
                .code)
        .isEqualTo(code);
    assertThat(folder).isEmptyDirectory();
  }

  @Test
  void runsFarApartAreNamedWithTheWayToSeeEach() throws IOException {
    List<Hit> later =
        Runs.planned("later", 500, 0, 1).stream()
            .map(hit -> hit.toBuilder().timestamp(hit.timestamp().plusSeconds(5405)).build())
            .toList();
    List<Hit> both = Runs.joined(Runs.planned(500), later);
    assertThat(Runs.squeezed(Runs.given(both).run("report", "-by=run")))
        .contains(
            "1000, 0.18,",
            "a gap of 1h30m0s",
            "use -by run",
            "planned 500 100.20",
            "later 500 100.20");
    assertThat(FakeShell.given(Samples.encode(both, Encoding.CSV)).run("report").text())
        .contains("a gap of 1h30m0s", "encode -until 45m5s");
    assertThat(
            Runs.given(
                    IntStream.range(0, 5)
                        .mapToObj(i -> Samples.hit(300_000L * i, Duration.ofMillis(1)).build())
                        .toList())
                .run("report")
                .text())
        .as("one slow rate")
        .doesNotContain("gap");
  }

  @Test
  void lagBesideASlowerServerIsNotCalledTheLimit() throws IOException {
    FakeShell shell =
        Runs.given(
                Runs.planned(500).stream()
                    .map(
                        hit ->
                            hit.toBuilder()
                                .lag(Duration.ofMillis(180))
                                .latency(Duration.ofMillis(1750))
                                .build())
                    .toList())
            .run("report", "-type=json");
    assertThat(shell.warnings)
        .singleElement()
        .asString()
        .startsWith("The load generator was held up at times");
    assertThat(Runs.json(shell).get("generator_limited").asBoolean()).isFalse();
  }

  @ParameterizedTest
  @CsvSource({"100, 1", "1000, 0"})
  void aStreamsLagIsWeighedAgainstItsFirstEvent(int firstEventMillis, int warnings)
      throws IOException {
    Duration first = Duration.ofMillis(firstEventMillis);
    StreamFigures stream = new StreamFigures(20, first, first, 0, Duration.ZERO, false);
    List<Hit> hits =
        Runs.planned(500).stream()
            .map(
                hit ->
                    hit.toBuilder()
                        .lag(Duration.ofMillis(50))
                        .latency(Duration.ofSeconds(20))
                        .stream(stream)
                        .build())
            .toList();

    FakeShell shell = Runs.given(hits).run("report", "-type=json");

    assertThat(shell.warnings)
        .hasSize(warnings)
        .allMatch(text -> text.startsWith("The load generator was held up at times"));
    assertThat(Runs.json(shell).get("generator_limited").asBoolean()).isFalse();
  }

  @ParameterizedTest
  @ValueSource(strings = {"v1.cut.json", "v1.cut.summary.json"})
  void storedRunsKeepTheirManifests(String sample) {
    assertFails(
        FakeShell.given("").run("report", GATE, Samples.path(sample)), "4 of 10 iterations");
  }

  @ParameterizedTest
  @ValueSource(strings = {"2027-01-01 00:00:00Z", "some time"})
  void aStartThatWasRetypedHidesNoCut(String start) throws IOException {
    Hit only =
        Hit.builder()
            .code(200)
            .timestamp(Instant.parse("2027-01-01T00:00:00Z"))
            .latency(Duration.ofMillis(500))
            .runId("closed")
            .manifest(Map.of("start", start, "duration", "10000000000"))
            .build();
    assertFails(Runs.given(List.of(only)).run("report", GATE), "500ms of 10s");
  }
}
