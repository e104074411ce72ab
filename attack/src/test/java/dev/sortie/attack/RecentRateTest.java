package dev.sortie.attack;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class RecentRateTest {
  @Test
  void aLowRateIsSteadyAndAPauseShowsInTwoSeconds() {
    RecentRate rate = new RecentRate();
    long[] hits = {2, 5, 7, 10, 12, 15, 17, 17, 17, 17, 17};
    assertThat(
            IntStream.range(0, hits.length)
                .mapToLong(i -> rate.after(Duration.ofMillis(500L * (i + 1)), hits[i]))
                .toArray())
        .containsExactly(4, 5, 5, 5, 5, 5, 5, 4, 3, 1, 0);
  }
}
