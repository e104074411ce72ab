package dev.sortie.internal.figure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TimesTest {
  @Property(seed = "7", tries = 40)
  void compactMergedAndDenseTimesAgreeWithTheSortedValues(
      @ForAll long seed, @ForAll @IntRange(min = 1, max = 12_000) int count) {
    Random random = new Random(seed);
    long[] values =
        LongStream.generate(() -> (long) Math.exp(8 + 16 * random.nextDouble()))
            .limit(count)
            .toArray();
    DurationStats dense = new DurationStats(false);
    List<DurationStats> parts =
        IntStream.range(0, 1 + random.nextInt(12))
            .mapToObj(i -> new DurationStats(random.nextBoolean()))
            .toList();
    for (long value : values) {
      dense.add(value);
      parts.get(random.nextInt(parts.size())).add(value);
    }
    DurationStats compact = new DurationStats(true);
    parts.forEach(compact::addAll);
    Arrays.sort(values);
    double mean = Arrays.stream(values).average().orElseThrow();
    assertThat(compact.percentiles(0, 1, 50, 99, 99.9, 100))
        .isEqualTo(dense.percentiles(0, 1, 50, 99, 99.9, 100));
    assertThat(compact.percentile(50)).isCloseTo(values[(count - 1) / 2], withinPercentage(0.1));
    assertThat(compact.deviation())
        .isEqualTo(dense.deviation())
        .isCloseTo(
            (long)
                Math.sqrt(
                    Arrays.stream(values)
                            .mapToDouble(value -> (value - mean) * (value - mean))
                            .sum()
                        / count),
            within(2L));
    assertThat(compact.trimmedMean())
        .isEqualTo(dense.trimmedMean())
        .isCloseTo(
            (long) Arrays.stream(values, count / 20, count - count / 20).average().orElseThrow(),
            withinPercentage(0.1));
  }

  @Test
  void sumsOfSquaresDoNotOverflow() {
    DurationStats times = new DurationStats(true);
    for (int i = 0; i < 1000; i++) {
      times.add(i % 2 == 0 ? 6_000_000_000_000_000_000L : 0);
    }
    assertThat(times.deviation()).isEqualTo(3_000_000_000_000_000_000L).isEqualTo(times.mean());
  }

  /** The sizes lie on both sides of the number from which values go into a histogram. */
  @ParameterizedTest
  @ValueSource(ints = {700, 16_384, 16_385, 40_000})
  void partsOfAnySizeMergeIntoTheFiguresOfOnePass(int partSize) {
    DurationStats onePass = new DurationStats(true);
    DurationStats merged = new DurationStats(false);
    Random random = new Random(partSize);
    for (int parts = 0; parts < 3; parts++) {
      DurationStats part = new DurationStats(false);
      random
          .longs(partSize, 0, 1_000_000_000L << parts)
          .forEach(
              nanos -> {
                part.add(nanos);
                onePass.add(nanos);
              });
      merged.addAll(part);
      assertThat(merged.percentiles(0, 1, 50, 99.9, 100))
          .isEqualTo(onePass.percentiles(0, 1, 50, 99.9, 100));
      assertThat(merged.trimmedMean()).isEqualTo(onePass.trimmedMean());
    }
  }
}
