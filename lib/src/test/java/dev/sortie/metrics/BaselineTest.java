package dev.sortie.metrics;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.sortie.codec.Encoding;
import dev.sortie.hit.Hit;
import dev.sortie.testing.Samples;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BaselineTest {
  @TempDir private Path folder;

  /** The first hits of a run of 1,000, which are 10 ms apart and all as slow. */
  private static List<Hit> run(long latencyMillis, int count) {
    Map<String, String> manifest = Map.of("start", "2027-01-15T08:00:00Z", "requests", "1000");
    return IntStream.range(0, count)
        .mapToObj(
            i ->
                Samples.hit(10L * i, Duration.ofMillis(latencyMillis))
                    .seq(i)
                    .runId("run")
                    .manifest(i == 0 ? manifest : Map.of())
                    .build())
        .toList();
  }

  private static Metrics metrics(List<Hit> hits) {
    Metrics metrics = Metrics.forBaseline();
    hits.forEach(metrics::add);
    return metrics;
  }

  private Path saved(byte[] bytes) throws IOException {
    return Files.write(Files.createTempFile(folder, "", ""), bytes);
  }

  private Path saved(List<Hit> hits) throws IOException {
    return saved(Samples.gzip(Samples.encode(hits, Encoding.MSGPACK)));
  }

  @Test
  void aRunFailsIfItIsWorseByMoreThanTheTolerance() throws IOException {
    Baseline baseline = Baseline.read(saved(run(80, 1000)));
    Metrics slower = metrics(run(100, 1000));

    Baseline.Verdict verdict = baseline.judge(slower);

    assertThat(verdict.passed()).isFalse();
    assertThat(verdict.changes())
        .containsEntry("p99", 0.25)
        .containsEntry("error_rate", 0.0)
        .hasSize(5);
    assertThat(verdict.toString())
        .contains("FAIL p99 within +10% of the baseline: 80ms to 100ms (+25.00%");
    assertThat(baseline.withTolerances("26%").judge(slower).passed()).isTrue();
    assertThat(baseline.withTolerances("26%", "p99=24%").judge(slower).passed()).isFalse();
    assertThat(baseline.withTolerances("p50=off", "p99=off").judge(slower).passed()).isTrue();
    assertThatThrownBy(() -> baseline.withTolerances("p95=1%")).hasMessageContaining("p50, p99,");
  }

  @Test
  void strictFailsAPercentileThatHasTooFewHits() throws IOException {
    Baseline baseline = Baseline.read(saved(run(80, 1000)));
    Metrics same = metrics(run(80, 1000));

    assertThat(baseline.judge(same).passed()).isTrue();
    assertThat(baseline.judge(same).warnings())
        .containsExactly("1000 hits are too few to compare p99.9, which takes 5000.");
    assertThat(baseline.strict().judge(same).passed()).isFalse();
    assertThat(baseline.strict().withTolerances("p99.9=off").judge(same).passed()).isTrue();
  }

  @Test
  void theSpreadOfSeveralRunsSetsTheNoise() throws IOException {
    Path quick = saved(run(80, 1000));

    assertThat(Baseline.read(quick).judge(metrics(run(130, 1000))).passed()).isFalse();
    Baseline.Verdict verdict =
        Baseline.read(quick, saved(run(125, 1000))).judge(metrics(run(130, 1000)));
    assertThat(verdict.passed()).isTrue();
    assertThat(verdict.changes().get("p50")).isCloseTo(0.3, within(1e-9));
  }

  @ParameterizedTest
  @CsvSource({
    "v1.journey.json, v1.journey.gob",
    "v1.journey.json, v1.journey.summary.json",
    "v1.journey.json, v1.journey.report.json",
    "vegeta.json, vegeta.report.json"
  })
  void hitsSummariesAndReportsOfOneRunAllServe(String hits, String stored) throws IOException {
    Baseline.Verdict verdict =
        Baseline.read(Samples.path(stored)).judge(metrics(Samples.hits(hits)));

    assertThat(verdict.passed()).as(verdict.toString()).isTrue();
    assertThat(verdict.changes().get("throughput")).isCloseTo(0, within(1e-6));
    assertThat(verdict.changes().get("p50")).isCloseTo(0, within(0.05));
    assertThat(verdict.toString()).doesNotContainPattern(" -[a-z]");
  }

  @Test
  void aCutRunFailsUnlessItIsAcceptedAndACutBaselineWarns() throws IOException {
    byte[] json = Samples.encode(run(80, 601), Encoding.JSON);
    Path cut = saved(Arrays.copyOf(json, json.length - 20));
    Baseline baseline = Baseline.read(cut);

    Baseline.Verdict verdict = baseline.judge(metrics(run(80, 700)));

    assertThat(verdict.passed()).isFalse();
    assertThat(verdict.toString())
        .contains(
            "FAIL complete run: 700 of 1000 requests",
            "use Baseline.partial()",
            "the hits before it are used")
        .contains("WARN " + cut + ": Incomplete run: 600 of 1000 requests.");
    assertThat(baseline.partial().judge(metrics(run(80, 700))).passed()).isTrue();
  }

  @Test
  void aRunOfNoHitsFails() throws IOException {
    assertThat(Baseline.read(saved(run(80, 1000))).judge(Metrics.forBaseline()).passed()).isFalse();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          ''                        | has no hits
          hello                     | does not hold hits
          {"latencies":{"50th":1    | is cut off
          {"latencies":{"50th":1}}  | no number at latencies.99th
          {"sortie_summary":2}      | a newer Sortie
          """)
  void aFileThatHoldsNoRunIsRefusedByName(String text, String reason) throws IOException {
    Path file = saved(text.getBytes(UTF_8));

    assertThatThrownBy(() -> Baseline.read(file))
        .isInstanceOf(IOException.class)
        .hasMessageStartingWith(file + ": ")
        .hasMessageContaining(reason);
  }

  @Test
  void metricsThatDoNotKeepTheirNoiseAreRefused() throws IOException {
    Baseline baseline = Baseline.read(saved(run(80, 10)));

    assertThatThrownBy(() -> baseline.judge(new Metrics()))
        .hasMessageContaining("Metrics.forBaseline");
    assertThatThrownBy(() -> Metrics.forBaseline().addAll(new Metrics()))
        .hasMessageContaining("Metrics.forBaseline");
  }
}
