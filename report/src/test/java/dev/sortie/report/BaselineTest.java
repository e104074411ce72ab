package dev.sortie.report;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.command.testing.FakeShell;
import dev.sortie.command.testing.Runs;
import dev.sortie.hit.Hit;
import dev.sortie.testing.Samples;
import dev.sortie.testing.SingleQueue;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A baseline tells a change from noise. */
class BaselineTest {
  @TempDir private Path folder;
  private final SplittableRandom random = new SplittableRandom(11);

  private Path stored(String kind, List<Hit> hits) throws IOException {
    List<Hit> named = hits.stream().map(hit -> hit.toBuilder().runId("baseline").build()).toList();
    Path file = Runs.save(Files.createTempFile(folder, "", ""), named);
    return kind.equals("hits")
        ? file
        : Files.writeString(file, Runs.given(named).run("report", "-type", kind).text());
  }

  private static List<Hit> steady(int hits, double millis) {
    return IntStream.range(0, hits)
        .mapToObj(
            i ->
                Samples.hit(
                        10L * i, Duration.ofNanos((long) (millis * (1e6 + i * 7919 % 1000 * 20))))
                    .build())
        .toList();
  }

  private static Map<String, String> findings(FakeShell shell) throws IOException {
    Map<String, String> findings = new HashMap<>();
    Runs.json(shell)
        .get("comparison")
        .forEach(row -> findings.put(row.get("metric").asText(), row.get("verdict").asText()));
    return findings;
  }

  @ParameterizedTest
  @CsvSource({"hits,0.7,1,0,2", "summary,0.7,2,23,25", "json,0.3,1.35,23,25", "summary,0.3,1,0,1"})
  void aQueueFailsOnlyWhenItIsSlower(String kind, double busy, double slower, int fewest, int most)
      throws IOException {
    int failed = 0;
    for (int trial = 0; trial < 25; trial++) {
      Path baseline = stored(kind, SingleQueue.run(3000, busy, 1, random));
      failed +=
          Runs.given(SingleQueue.run(3000, busy, slower, random))
                      .run("report", "-baseline", baseline)
                      .code
                  == 3
              ? 1
              : 0;
    }
    assertThat(failed).isBetween(fewest, most);
  }

  @ParameterizedTest
  @ValueSource(ints = {5, 20, 100})
  void aPlainChangeFailsAShortRun(int hits) throws IOException {
    assertThat(
            Runs.given(steady(hits, 50))
                .run("report", "-baseline", stored("hits", steady(hits, 5)))
                .code)
        .isEqualTo(3);
  }

  @Test
  void eachFigureHasAFindingAndOnlyWorseFails() throws IOException {
    Path baseline = stored("hits", steady(1000, 10));
    FakeShell faster =
        Runs.given(steady(1000, 5)).run("report", "-type=json", "-baseline", baseline);
    assertThat(findings(faster))
        .isEqualTo(
            Map.of(
                "p50",
                "better",
                "p99",
                "better",
                "p99.9",
                "inconclusive",
                "throughput",
                "same",
                "error_rate",
                "same"));
    assertThat(faster.code).isZero();
    assertThat(Runs.json(faster).at("/comparison/0/uncertainty").asDouble()).isBetween(0.0, 0.05);
    assertThat(
            Runs.given(steady(1000, 10))
                .run("report", "-baseline", baseline, "-inconclusive=fail")
                .code)
        .isEqualTo(3);
    assertThat(
            Runs.given(steady(1000, 10))
                .run("report", "-baseline", baseline, "-inconclusive=fail", "-tolerance=p99.9=off")
                .code)
        .isZero();
    Runs.given(steady(9, 1))
        .run("report", "-inconclusive=fail")
        .assertRefused(2, "needs -baseline");
  }

  @Test
  void oneSlowHitAmongTooFewFailsNothing() throws IOException {
    List<Hit> hits = new ArrayList<>(steady(900, 10));
    hits.set(400, hits.get(400).toBuilder().latency(Duration.ofSeconds(1)).build());
    FakeShell shell =
        Runs.given(hits).run("report", "-type=json", "-baseline", stored("hits", steady(900, 10)));
    assertThat(findings(shell)).containsEntry("p99.9", "inconclusive");
    assertThat(shell.code).isZero();
  }

  @Test
  void aStallOrABurstOfErrorsWithinOneSpanIsNoNoise() throws IOException {
    List<Hit> hits =
        steady(1000, 10).stream()
            .map(
                hit ->
                    hit.timestamp().toEpochMilli() % 10_000 / 300 == 15
                        ? hit.toBuilder().latency(Duration.ofSeconds(1)).code(503).build()
                        : hit)
            .toList();
    assertThat(
            findings(
                Runs.given(hits)
                    .run("report", "-type=json", "-baseline", stored("hits", steady(1000, 10)))))
        .containsEntry("p99", "worse")
        .containsEntry("error_rate", "worse");
  }

  @Test
  void theSpreadOfSeveralBaselinesSetsTheNoise() throws IOException {
    List<Object> args = new ArrayList<>(List.of("report"));
    for (double millis : new double[] {10, 12, 8.5, 11}) {
      args.add("-baseline=" + stored("summary", steady(1000, millis)));
    }
    assertThat(Runs.given(steady(1000, 13)).run(args.subList(0, 2).toArray()).code).isEqualTo(3);
    assertThat(Runs.given(steady(1000, 13)).run(args.toArray()).code).isZero();
    assertThat(Runs.given(steady(1000, 20)).run(args.toArray()).code).isEqualTo(3);
  }
}
