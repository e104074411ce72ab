package dev.sortie.metrics;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.RoundingMode;
import java.time.Duration;
import org.HdrHistogram.Histogram;

/**
 * Durations summed up in flat memory. Count, total, minimum, mean and maximum are exact, and
 * percentiles are within 0.1% of the exact nearest-rank value. All are zero while it is empty.
 */
public final class Distribution {
  private static final BigInteger BILLION = BigInteger.valueOf(1_000_000_000);

  private final Histogram histogram = new Histogram(3);
  private long min = Long.MAX_VALUE;
  private long max;

  // The total is their sum: a billion timeouts of 30 s do not fit in a long.
  private long sumNanos;
  private BigInteger spilledNanos = BigInteger.ZERO;

  Distribution() {}

  void add(long nanos) {
    histogram.recordValue(nanos);
    min = Math.min(min, nanos);
    max = Math.max(max, nanos);
    if (sumNanos + nanos < 0) {
      spilledNanos = totalNanos();
      sumNanos = 0;
    }
    sumNanos += nanos;
  }

  void addAll(Distribution other) {
    histogram.add(other.histogram);
    min = Math.min(min, other.min);
    max = Math.max(max, other.max);
    spilledNanos = spilledNanos.add(other.totalNanos());
  }

  private BigInteger totalNanos() {
    return spilledNanos.add(BigInteger.valueOf(sumNanos));
  }

  /** How many durations there are. */
  public long count() {
    return histogram.getTotalCount();
  }

  /** Their sum. */
  public Duration total() {
    BigInteger[] parts = totalNanos().divideAndRemainder(BILLION);
    return Duration.ofSeconds(parts[0].longValue(), parts[1].longValue());
  }

  /** The shortest. */
  public Duration min() {
    return Duration.ofNanos(count() == 0 ? 0 : min);
  }

  /** The longest. */
  public Duration max() {
    return Duration.ofNanos(max);
  }

  /** Their mean, rounded down to a nanosecond. */
  public Duration mean() {
    return Duration.ofNanos(
        totalNanos().divide(BigInteger.valueOf(Math.max(1, count()))).longValue());
  }

  /** Returns the shortest duration that so many percent, from 0 to 100, do not exceed. */
  public Duration percentile(double percent) {
    if (!(percent >= 0 && percent <= 100)) {
      throw new IllegalArgumentException("a percentile must be from 0 to 100, but is " + percent);
    }
    // In decimal: as doubles, 99.9% of 1000 is just above 999, and would round up to the maximum.
    long rank =
        BigDecimal.valueOf(percent)
            .multiply(BigDecimal.valueOf(count()))
            .movePointLeft(2)
            .setScale(0, RoundingMode.CEILING)
            .longValue();
    if (rank >= count()) {
      return max();
    } else if (rank <= 1) {
      return min();
    }
    // Half a rank lower, so that the histogram's own rounding up lands on this rank.
    long value =
        histogram.medianEquivalentValue(
            histogram.getValueAtPercentile(100 * (rank - 0.5) / count()));
    return Duration.ofNanos(Math.max(min, Math.min(max, value)));
  }
}
