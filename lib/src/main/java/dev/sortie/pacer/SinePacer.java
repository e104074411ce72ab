package dev.sortie.pacer;

import dev.sortie.internal.text.Durations;
import java.time.Duration;

/**
 * Solves k = mean × t + swing × (cos offset − cos(offset + ωt)) for t, where swing is amplitude /
 * ω. The right side always rises, so Newton's method inside a shrinking bracket finds the root.
 */
final class SinePacer implements Pacer {
  private final double mean;
  private final double amplitude;
  private final double omega;
  private final double offset;
  private final double cosOffset;

  SinePacer(double mean, double amplitude, Duration period, double offset) {
    long periodNanos = Durations.checkedNanos("the period", period);
    if (amplitude >= mean) {
      throw new IllegalArgumentException("the amplitude must be below the rate");
    } else if (periodNanos == 0 || !Double.isFinite(offset)) {
      throw new IllegalArgumentException("the period must be above 0, and the offset a number");
    }
    this.mean = mean;
    this.amplitude = amplitude;
    this.omega = 2e9 * Math.PI / periodNanos;
    this.offset = offset;
    this.cosOffset = Math.cos(offset);
  }

  @Override
  public long dueNanos(long request) {
    double swing = amplitude / omega;
    double t = request / mean;
    double low = Math.max(0, t - 2 * swing / mean);
    double high = t + 2 * swing / mean;
    for (int i = 0; i < 100; i++) {
      double angle = offset + omega * t;
      double excess = mean * t + swing * (cosOffset - Math.cos(angle)) - request;
      double step = excess / (mean + amplitude * Math.sin(angle));
      if (Math.abs(step) <= Math.max(1e-11, 2 * Math.ulp(t))) {
        break;
      } else if (excess > 0) {
        high = t;
      } else {
        low = t;
      }
      t = t - step > low && t - step < high ? t - step : (low + high) / 2;
    }
    return Math.round(t * 1e9);
  }
}
