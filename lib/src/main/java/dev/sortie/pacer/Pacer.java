package dev.sortie.pacer;

import java.time.Duration;

/**
 * A schedule. Request k, from 0, is due when the integral of the rate reaches k, so no rounding
 * adds up. A pacer never sees a response, and several threads ask it at once, in any order.
 */
@FunctionalInterface
public interface Pacer {
  /** The due time of a request that the schedule does not reach. */
  long NEVER = Long.MAX_VALUE;

  /**
   * Returns when a request is due, in nanoseconds from the start, or {@link #NEVER}. The result
   * depends on the argument alone, and does not fall as it rises.
   */
  long dueNanos(long request);

  /** Returns a pacer of one rate. */
  static Pacer constant(Rate rate) {
    return new ConstantPacer(rate);
  }

  /**
   * Returns a pacer whose rate changes by a slope, in requests a second each second. With a
   * negative slope it ends when the rate reaches 0.
   */
  static Pacer linear(Rate start, double slope) {
    return slope == 0 ? constant(start) : new LinearPacer(start.perSecond(), slope);
  }

  /**
   * Returns a pacer of the rate mean + amplitude × sin(offset + 2πt / period). The amplitude must
   * be below the mean; the offset is in radians.
   */
  static Pacer sine(Rate mean, Rate amplitude, Duration period, double offset) {
    return new SinePacer(mean.perSecond(), amplitude.perSecond(), period, offset);
  }

  /** Returns no schedule: each worker sends its next request when it has a response. */
  static Pacer closedLoop() {
    return ClosedLoop.INSTANCE;
  }
}
