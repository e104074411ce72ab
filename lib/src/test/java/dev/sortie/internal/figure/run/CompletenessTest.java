package dev.sortie.internal.figure.run;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.testing.Samples;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Runs of one request every 10 ms, held against their manifests. */
class CompletenessTest {
  private final RunTallies runs = new RunTallies();

  /** Adds the numbers below an end that a filter keeps. The first has the manifest. */
  private void run(String shard, String manifest, int end, IntPredicate kept) {
    Map<String, String> entries = new HashMap<>(Map.of("start", "2027-01-15T08:00:00Z"));
    for (String entry : manifest.split(" ")) {
      entries.put(entry.split("=")[0], entry.split("=")[1]);
    }
    int[] numbers = IntStream.range(0, end).filter(kept).toArray();
    for (int seq : numbers) {
      runs.add(
          Samples.hit(10L * seq, Duration.ofMillis(10))
              .seq(seq)
              .runId("run" + shard)
              .shard(shard)
              .manifest(seq == numbers[0] ? entries : Map.of())
              .build(),
          false);
    }
  }

  private String shortfalls() {
    return Completeness.of(runs, (attack, shard) -> false).stream()
        .map(each -> each.kind() + " " + each.text())
        .collect(Collectors.joining("; "));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          requests=500                              | 500 | ''
          requests=500                              | 495 | ''
          requests=500                              | 494 | CUT 494 of 500 requests
          iterations=500                            | 100 | CUT 100 of 500 iterations
          requests=500 missed=6                     | 500 | CUT 500 of 500 requests
          requests=5x0                              | 100 | ''
          iterations=500 finishes=1 idle=9000000000 | 500 | CUT 0 of 500 iterations came to their end
          duration=5000000000                       | 490 | ''
          duration=5000000000                       | 489 | CUT 4.89s of 5s
          duration=5000000000 idle=1000000000       | 400 | ''
          duration=5000000000 idle=1000000000 announces_end=1         | 400 | CUT 4s of 5s
          duration=5000000000 idle=1000000000 announces_end=1 ended=1 | 400 | ''
          duration=5000000000 paused=2000000000     | 500 | CUT 3s of 5s
          duration=5000000000 stopped=1000000000    | 500 | CUT 1s of 5s
          duration=5000000000 missed=100            | 500 | CUT 500 of 600 requests
          duration=5000000000 requests=500          | 200 | CUT 2s of 5s and 200 of 500 requests
          slow=1                                    | 100 | CUT 100 requests, without the slow ones that were in flight
          shortfall=told                            | 100 | CUT told
          """)
  void aRunMayBeOnePercentShortOfItsPromise(String manifest, int hits, String expected) {
    run("", manifest, hits, seq -> true);

    assertThat(shortfalls()).isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          requests=500         | THINNED 250 of 500 requests, which reach its end
          requests=500 skips=1 | ''
          requests=500 slow=1  | CUT 250 of 500 requests, without the slow ones that were in flight
          requests=900         | CUT 250 of 900 requests
          """)
  void everySecondHitIsTakenForAFilteredRun(String manifest, String expected) {
    run("", manifest, 500, seq -> seq % 2 == 0);

    assertThat(shortfalls()).isEqualTo(expected);
  }

  @Test
  void aFileThatIsGivenTwiceDoesNotMakeUpForACut() {
    run("", "requests=500", 250, seq -> true);
    run("", "requests=500", 250, seq -> true);

    assertThat(shortfalls()).isEqualTo("CUT 250 of 500 requests");
  }

  @Test
  void aMissingShardAndACutOneAreBothNamed() {
    run("0/3", "requests=100 shards=3 total=300", 300, seq -> seq % 3 == 0);
    run("2/3", "requests=100 shards=3 total=300", 150, seq -> seq % 3 == 2);

    assertThat(shortfalls())
        .isEqualTo(
            "MISSING_SHARD 2 of 3 shards; 1/3 is missing; CUT 50 of 100 requests in shard 2/3");
  }

  @Test
  void theHigherFigureOfTwoManifestsHoldsWhicheverComesFirst() {
    run("", "duration=5000000000 missed=100", 500, seq -> seq >= 250);
    assertThat(shortfalls()).isEqualTo("CUT 250 of 350 requests");
    run("", "duration=5000000000 missed=20 paused=9", 250, seq -> true);
    assertThat(shortfalls()).isEqualTo("CUT 500 of 600 requests");
    run("", "missed=200", 1, seq -> true);
    assertThat(shortfalls()).isEqualTo("CUT 500 of 700 requests");
  }

  @Test
  void theScheduleSaysHowManyHitsAreOverdueAndThePausesWhenTheyBegan() {
    run("", "requests=500 schedule=5000:500 pause_2=1500000000 pause_101=1", 100, seq -> true);
    long start = 1_800_000_000_000_000_000L;

    assertThat(runs.dueBetween(start, start + 2_000_000_000)).isEqualTo(200);
    // Of the 301 that were due by 3.005s, 100 have a hit, and one is allowed for the curve's error.
    assertThat(runs.overdue(start + 3_005_000_000L)).isEqualTo(200);
    assertThat(runs.pauses()).isEqualTo(Map.of("2: 0/s", start + 1_500_000_000));
  }
}
