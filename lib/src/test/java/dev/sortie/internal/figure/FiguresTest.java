package dev.sortie.internal.figure;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.sortie.hit.Hit;
import dev.sortie.hit.StreamFigures;
import dev.sortie.internal.check.MetricParser;
import dev.sortie.internal.check.MetricRule;
import dev.sortie.internal.text.Audience;
import dev.sortie.testing.Samples;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Every figure of five hits, with values that were worked out by hand. */
class FiguresTest {
  /**
   * One hit a second from 0s to 4s, of which the last ends at 5s. They are two iterations that
   * complete, in 300 ms and 400 ms, and one that fails.
   */
  private static final List<Hit> HITS =
      List.of(
          step(0, 100, "buy", 1).lag(ofMillis(2)).checks(Map.of("a", true)).bytesIn(10).build(),
          step(1000, 200, "buy", 2)
              .lag(ofMillis(4))
              .checks(Map.of("a", true, "b", true))
              .iteration("completed")
              .iterationTime(ofMillis(300))
              .resends(2)
              .stream(new StreamFigures(4, ofMillis(50), ofMillis(30), 6, ofMillis(20), false))
              .build(),
          step(2000, 300, "buy", 1)
              .method("POST")
              .code(500)
              .error("500 Oops")
              .checks(Map.of("b", false))
              .iteration("failed")
              .failedStep("pay")
              .build(),
          step(3000, 400, "look", 1)
              .method("POST")
              .iteration("completed")
              .iterationTime(ofMillis(400))
              .bytesIn(5)
              .bytesOut(7)
              .stream(new StreamFigures(6, ofMillis(150), ofMillis(70), 14, ofMillis(10), true))
              .build(),
          Samples.hit(4000, ofMillis(1000)).build());

  private static Hit.Builder step(long atMillis, long latencyMillis, String scenario, int step) {
    return Samples.hit(atMillis, ofMillis(latencyMillis))
        .tags(Map.of("scenario", scenario))
        .step(step);
  }

  private static Summary summaryOf(List<Hit> hits, SummaryOptions options) {
    Summary summary = new Summary(options);
    hits.forEach(summary::add);
    return summary;
  }

  private static byte[] stored(List<Hit> hits) {
    SummaryOptions options = new SummaryOptions();
    options.everything();
    return SummaryWriter.write(summaryOf(hits, options), null).getBytes(UTF_8);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          min                           | 100e6
          mean                          | 400e6
          avg                           | 400e6
          max                           | 1000e6
          p50                           | 300e6
          P(80)                         | 400e6
          p80.1                         | 1000e6
          stddev                        | 316.228e6
          trimmed_mean                  | 400e6
          lag_min                       | 2e6
          lag_mean                      | 3e6
          first_event_p50               | 50e6
          max_gap_max                   | 70e6
          per_token_mean                | 15e6
          requests                      | 5
          rate                          | 1.25
          throughput                    | 0.8
          success                       | 0.8
          error_rate                    | 0.2
          event_rate                    | 2
          token_rate                    | 4
          check_pass_rate               | 0.75
          check_pass_rate{check=b}      | 0.5
          check_pass_rate{method=GET}   | 1
          iterations                    | 3
          iterations{scenario=look}     | 1
          completion_rate{scenario=buy} | 0.5
          iteration_mean                | 350e6
          iteration_max{scenario=buy}   | 300e6
          mean{method=POST}             | 350e6
          max{method!=GET}              | 400e6
          rate{method=POST}             | 0.5
          token_rate{method=POST}       | 2.8
          error_rate{tag:scenario=buy}  | 0.3333
          """)
  void aFigureIsTheSameFromHitsFromMergedPartsAndFromAStoredSummary(String metric, double value) {
    MetricRule rule = new MetricParser(Map.of(), Audience.COMMAND).rule(metric + ">0");
    SummaryOptions options = new SummaryOptions();
    rule.metric.declare(options);
    Summary merged = summaryOf(HITS.subList(3, 5), options);
    merged.addAll(summaryOf(HITS.subList(0, 3), options));

    assertThat(List.of(summaryOf(HITS, options), merged, SummaryReader.read(stored(HITS), options)))
        .allSatisfy(
            summary ->
                assertThat(rule.metric.measure(summary)).isCloseTo(value, withinPercentage(0.1)));
  }

  @Test
  void aRateOverAWindowIsItsCountOverThatTime() {
    Summary summary = summaryOf(HITS, new SummaryOptions());

    assertThat(List.of("rate", "throughput", "event_rate", "token_rate", "requests"))
        .map(name -> new MetricParser(Map.of(), Audience.COMMAND).rule(name + ">0").metric)
        .map(metric -> metric.measureWithin(summary, 10_000_000_000L))
        .containsExactly(0.5, 0.4, 1.0, 2.0, 5.0);
  }

  @Test
  void scheduledLatencyAddsTheLag() {
    SummaryOptions options = new SummaryOptions();
    options.kind = Latency.SCHEDULED;

    assertThat(
            new MetricParser(Map.of(), Audience.COMMAND)
                .rule("min>0")
                .metric
                .measure(summaryOf(HITS, options)))
        .isEqualTo(102e6);
  }

  @Test
  void sumsAreStoredUnderTheirNamesAndResendsOnlyIfThereAreAny() {
    assertThat(new String(stored(HITS), UTF_8))
        .contains("\"total\":{\"successes\":4,\"bytes_in\":15,\"bytes_out\":7,\"resends\":2,")
        .contains("\"streamed\":{\"events\":10,\"tokens\":20,\"estimated\":1,\"first_event\":{");
    assertThat(new String(stored(HITS.subList(4, 5)), UTF_8))
        .contains("\"total\":{\"successes\":1,\"bytes_in\":0,\"bytes_out\":0,\"earliest\":")
        .doesNotContain("streamed", "\"lag\"");
  }

  @ParameterizedTest
  @ValueSource(strings = {"successes", "bytes_in", "bytes_out", "events", "tokens", "estimated"})
  void aSummaryThatLacksASumIsDamaged(String key) {
    byte[] lacking =
        new String(stored(HITS), UTF_8).replace('"' + key + '"', "\"x\"").getBytes(UTF_8);

    assertThatThrownBy(() -> SummaryReader.read(lacking, new SummaryOptions()))
        .hasMessage("'" + key + "' is damaged");
  }
}
