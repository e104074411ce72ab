package dev.sortie.internal.engine.load;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class RampTest {
  private static final long SECOND = 1_000_000_000;

  @Test
  void aRampUpAHoldAndARampDownSendTheirIntegral() {
    Ramp ramp =
        new Ramp(
            List.of(
                new Ramp.Segment(30 * SECOND, 0, 200),
                new Ramp.Segment(120 * SECOND, 200, 200),
                new Ramp.Segment(30 * SECOND, 200, 0)));
    assertThat(
            DoubleStream.of(0, 750, 3000, 3001, 27_000, 29_250, 30_000).mapToLong(ramp::dueNanos))
        .containsExactly(
            0L,
            15 * SECOND,
            30 * SECOND,
            30_005_000_000L,
            150 * SECOND,
            165 * SECOND,
            Long.MAX_VALUE);
  }

  @Property(seed = "3", tries = 50)
  void dueTimesRiseAndAvoidPauses(@ForAll long seed) {
    Random random = new Random(seed);
    Ramp ramp =
        new Ramp(
            Stream.generate(
                    () ->
                        new Ramp.Segment(
                            random.nextInt(3) * 700_000_001L,
                            random.nextInt(3) * 33.3,
                            random.nextInt(3) * 50))
                .limit(6)
                .toList());
    long[] due =
        IntStream.range(0, 1000)
            .mapToLong(ramp::dueNanos)
            .filter(nanos -> nanos != Long.MAX_VALUE)
            .toArray();
    assertThat(due).isSorted();
    assertThat(Arrays.stream(due))
        .allMatch(
            nanos -> nanos < ramp.nanos() && ramp.levelAt(nanos) + ramp.levelAt(nanos + 1) > 0);
  }

  @Test
  void poissonGapsAreExponentialIndependentAndTheSameInAnyOrder() {
    Poisson process = new Poisson(1);
    int count = 200_000;
    double[] times = IntStream.rangeClosed(0, count).mapToDouble(process::timeOf).toArray();
    double[] gaps = IntStream.range(0, count).mapToDouble(i -> times[i + 1] - times[i]).toArray();
    assertThat(times[0]).isZero();
    assertThat(times[count] / count).isCloseTo(1, within(0.01));
    for (double length : new double[] {0.1, 1, 3}) {
      assertThat((double) Arrays.stream(gaps).filter(gap -> gap > length).count() / count)
          .isCloseTo(Math.exp(-length), within(0.004));
    }
    // Independent gaps: the variance of a hundred of them is a hundred.
    assertThat(
            IntStream.range(0, count / 100)
                .mapToDouble(i -> Math.pow(times[100 * i + 100] - times[100 * i] - 100, 2))
                .average()
                .orElseThrow())
        .isCloseTo(100, within(10.0));
    Poisson other = new Poisson(1);
    assertThat(new Random(2).ints(300, 0, count)).allMatch(i -> other.timeOf(i) == times[i]);
    assertThat(new Poisson(2).timeOf(5)).isNotEqualTo(times[5]);
  }
}
