package dev.sortie.pacer;

import dev.sortie.internal.engine.load.Poisson;
import dev.sortie.internal.engine.load.Ramp;
import dev.sortie.internal.text.Durations;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.DoubleUnaryOperator;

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

  /** Returns a pacer whose gaps are random and exponential, and the same for the same seed. */
  static Pacer poisson(Rate mean, long seed) {
    Poisson arrivals = new Poisson(seed);
    return request -> Math.round(arrivals.timeOf(request) * 1e9 / mean.perSecond());
  }

  /**
   * Returns a pacer that follows a function from seconds since the start to requests a second, and
   * ends after a length of time. The function is sampled here: each millisecond, or at 100,000
   * points if the length is above 100 seconds.
   */
  static Pacer following(DoubleUnaryOperator rate, Duration length) {
    long nanos = Durations.checkedNanos("the length", length);
    long step = Math.max(1_000_000, nanos / 100_000);
    List<Ramp.Segment> segments = new ArrayList<>();
    for (long at = 0; at < nanos; at += step) {
      long width = Math.min(step, nanos - at);
      double seconds = (at + width / 2.0) / 1e9;
      double level = rate.applyAsDouble(seconds);
      if (!(level >= 0 && level <= 1e9)) {
        throw new IllegalArgumentException(
            "the rate must be from 0 to 1000000000, but is " + level + " at " + seconds + " s");
      }
      segments.add(new Ramp.Segment(width, level, level));
    }
    return new Ramp(segments)::dueNanos;
  }

  /** Returns no schedule: each worker sends its next request when it has a response. */
  static Pacer closedLoop() {
    return ClosedLoop.INSTANCE;
  }
}
