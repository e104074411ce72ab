package dev.sortie.pacer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.time.Duration;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.DoubleRange;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.LongRange;
import org.junit.jupiter.api.Test;

class PacerTest {
  private static long dueBefore(Pacer pacer, Duration end) {
    long count = 0;
    while (pacer.dueNanos(count) < end.toNanos()) {
      count++;
    }
    return count;
  }

  @Test
  void wholeSchedulesHaveExactCounts() {
    assertThat(dueBefore(Pacer.constant(Rate.perSecond(50)), Duration.ofSeconds(5))).isEqualTo(250);
    assertThat(dueBefore(Pacer.constant(Rate.of(1, Duration.ofMinutes(1))), Duration.ofSeconds(1)))
        .isEqualTo(1);
    assertThat(dueBefore(Pacer.linear(Rate.perSecond(10), 20), Duration.ofSeconds(3)))
        .isEqualTo(120);
    assertThat(dueBefore(Pacer.linear(Rate.perSecond(100), -10), Duration.ofDays(1)))
        .isEqualTo(500);
    assertThat(dueBefore(Pacer.linear(Rate.perSecond(3), -0.3), Duration.ofDays(1))).isEqualTo(15);
    assertThat(
            dueBefore(
                Pacer.sine(
                    Rate.perSecond(100),
                    Rate.perSecond(99),
                    Duration.ofSeconds(2),
                    3 * Math.PI / 2),
                Duration.ofSeconds(6)))
        .isEqualTo(600);
  }

  @Property(seed = "5")
  void aConstantRateNeverDrifts(
      @ForAll @LongRange(min = 1, max = 999_999_999) long rate,
      @ForAll @LongRange(min = 1, max = 400_000_000) long seconds) {
    Pacer pacer = Pacer.constant(Rate.perSecond(rate));

    assertThat(pacer.dueNanos(0)).isZero();
    assertThat(pacer.dueNanos(rate * seconds)).isEqualTo(seconds * 1_000_000_000);
    assertThat(pacer.dueNanos(rate * seconds - 1)).isLessThan(seconds * 1_000_000_000);
  }

  @Property(seed = "6")
  void aLinearRequestIsDueWhenTheIntegralReachesIt(
      @ForAll @IntRange(min = 1, max = 100_000) int start,
      @ForAll @DoubleRange(min = -100, max = 1000) double slope,
      @ForAll @IntRange(max = 10_000_000) int request) {
    Pacer pacer = Pacer.linear(Rate.perSecond(start), slope);
    double t = pacer.dueNanos(request) / 1e9;

    if (pacer.dueNanos(request) == Pacer.NEVER) {
      assertThat(request + 1e-6).isGreaterThanOrEqualTo((double) start * start / (-2 * slope));
    } else {
      assertThat(start * t + slope * t * t / 2).isCloseTo(request, within(1e-3));
    }
    assertThat(pacer.dueNanos(request + 1L)).isGreaterThanOrEqualTo(pacer.dueNanos(request));
  }

  @Property(seed = "7")
  void aSineRequestIsDueWhenTheIntegralReachesIt(
      @ForAll @IntRange(min = 2, max = 100_000) int mean,
      @ForAll @IntRange(min = 1, max = 99_999) int swing,
      @ForAll @IntRange(min = 1, max = 3_600_000) int periodMillis,
      @ForAll @IntRange(max = 3) int quarter,
      @ForAll @IntRange(max = 100_000_000) int request) {
    int amplitude = Math.min(swing, mean - 1);
    double offset = quarter * Math.PI / 2;
    Pacer pacer =
        Pacer.sine(
            Rate.perSecond(mean),
            Rate.perSecond(amplitude),
            Duration.ofMillis(periodMillis),
            offset);
    double t = pacer.dueNanos(request) / 1e9;
    double omega = 2000 * Math.PI / periodMillis;

    assertThat(mean * t + amplitude / omega * (Math.cos(offset) - Math.cos(offset + omega * t)))
        .isCloseTo(request, within(1e-3));
    assertThat(pacer.dueNanos(request + 1L)).isGreaterThan(pacer.dueNanos(request));
  }

  @Test
  void refusesWhatCannotBePaced() {
    assertThatThrownBy(() -> Rate.perSecond(0)).hasMessageContaining("above 0");
    assertThatThrownBy(
            () -> Pacer.sine(Rate.perSecond(5), Rate.perSecond(5), Duration.ofSeconds(1), 0))
        .hasMessageContaining("below the rate");
    assertThatThrownBy(() -> Pacer.linear(Rate.perSecond(5), Double.NaN))
        .hasMessageContaining("slope");
    assertThat(Pacer.constant(Rate.perSecond(1)).dueNanos(Long.MAX_VALUE)).isEqualTo(Pacer.NEVER);
  }
}
