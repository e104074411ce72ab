package dev.sortie.report;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.hit.Hit;
import dev.sortie.internal.figure.Summary;
import dev.sortie.internal.figure.SummaryOptions;
import dev.sortie.internal.gate.Gates;
import dev.sortie.internal.text.Timestamps;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class LiveViewTest {
  private static final Instant START = Instant.ofEpochSecond(1_800_000_000);

  /**
   * The first seconds of a run of 100 a second, in which only the hits that a test lets through
   * have come.
   */
  private static String frame(int seconds, IntPredicate arrived, int code) {
    SummaryOptions needs = new SummaryOptions();
    needs.timeline();
    Summary summary = new Summary(needs);
    Map<String, String> manifest =
        Map.of("start", START.toString(), "requests", "6000", "schedule", "60000:6000");
    IntStream.range(0, 100 * seconds)
        .filter(arrived)
        .forEach(
            seq ->
                summary.add(
                    Hit.builder()
                        .runId("r")
                        .seq(seq)
                        .code(seq % 2 == 0 ? 200 : code)
                        .timestamp(START.plusMillis(10L * seq))
                        .latency(Duration.ofMillis(1))
                        .manifest(seq == 0 ? manifest : Map.of())
                        .build()));
    long now = Timestamps.unixNanos(START.plusSeconds(seconds));
    Report report =
        new Report(
            summary,
            new Report.View(List.of(), List.of(), false, false),
            List.of(),
            new Gates(Map.of()).judge(summary, List.of()),
            now,
            null);
    return String.join("\n", LiveView.frame(report, 160, 14, false)).replaceAll(" +", " ");
  }

  @Test
  void aHangShowsAsMissingRequestsAndTheOfferedRateHolds() {
    assertThat(frame(8, seq -> seq < 300, 200))
        .contains(
            "MISSING about 399 requests are due and have no hit yet",
            "No hit for 5s.",
            "offered/s 100 └▇▇▇▇▇▇▇▇",
            "ok/s 0 └▇▇▇");
    assertThat(frame(8, seq -> seq < 300 || seq % 10 == 0, 200))
        .containsPattern("MISSING about 3[4-6]\\d requests")
        .contains("offered/s 100 └▇▇▇▇▇▇▇▇");
  }

  @Test
  void aHealthyRunMissesNothingAndBothRatesShareAScale() {
    assertThat(frame(8, seq -> true, 500))
        .doesNotContain("MISSING")
        .contains("offered/s 100 └▇▇▇▇▇▇▇", "ok/s 50 └▄▄▄▄▄▄▄");
  }
}
