package dev.sortie.metrics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.sortie.hit.Hit;
import dev.sortie.testing.Samples;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class MetricsTest {
  @Property(seed = "8", tries = 100)
  void figuresAreExactAndPercentilesWithinATenthOfAPercent(
      @ForAll long seed, @ForAll @IntRange(min = 1, max = 3000) int count) {
    Random random = new Random(seed);
    long[] nanos =
        LongStream.generate(() -> (long) Math.exp(random.nextDouble() * 27)).limit(count).toArray();
    Metrics metrics = new Metrics();
    Metrics other = new Metrics();
    for (long each : nanos) {
      (random.nextBoolean() ? metrics : other).add(Samples.hit(0, Duration.ofNanos(each)).build());
    }
    metrics.addAll(other);
    Arrays.sort(nanos);
    Distribution latency = metrics.latency();

    assertThat(
            Stream.of(latency.min(), latency.max(), latency.total(), latency.mean())
                .map(Duration::toNanos))
        .containsExactly(
            nanos[0],
            nanos[count - 1],
            LongStream.of(nanos).sum(),
            LongStream.of(nanos).sum() / count);
    for (int permille = 1; permille <= 1000; permille += permille < 980 ? 49 : 1) {
      assertThat(latency.percentile(permille / 10.0).toNanos())
          .isCloseTo(nanos[(permille * count + 999) / 1000 - 1], withinPercentage(0.1));
    }
  }

  @Test
  void theTotalOutgrowsALong() {
    Metrics metrics = new Metrics();
    for (int i = 0; i < 20; i++) {
      metrics.add(Samples.hit(0, Duration.ofDays(30_000)).build());
    }

    assertThat(metrics.latency().total()).isEqualTo(Duration.ofDays(600_000));
    assertThat(metrics.latency().mean()).isEqualTo(Duration.ofDays(30_000));
  }

  @Test
  void successNeedsAGoodCodeAndNoError() {
    Metrics metrics = new Metrics();
    metrics.add(Samples.hit(2000, Duration.ofSeconds(2)).code(399).build());
    metrics.add(Samples.hit(0, Duration.ofSeconds(1)).error("cut short").build());
    metrics.add(Samples.hit(1000, Duration.ofSeconds(1)).code(400).build());
    metrics.add(Hit.builder().code(199).build());

    assertThat(List.of(metrics.success(), metrics.rate(), metrics.throughput()))
        .containsExactly(0.25, 2.0, 0.25);
    assertThat(metrics.errors()).containsExactly(entry("cut short", 1L));
  }

  @Test
  void errorsPastTheLimitAreCountedAsOther() {
    Metrics metrics = new Metrics();
    for (int i = 0; i < 3000; i++) {
      metrics.add(Samples.hit(0, Duration.ZERO).error("error " + i % 1500).build());
    }

    assertThat(metrics.errors())
        .hasSize(1001)
        .containsEntry("error 999", 2L)
        .containsEntry("other", 1000L);
  }
}
