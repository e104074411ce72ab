package dev.sortie.attack;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;

/**
 * The hits a second over the last few readings of their count. Over one reading of half a second, a
 * steady 5/s would show as 4 or 6.
 */
final class RecentRate {
  private static final int READINGS = 4;

  private record Reading(Duration elapsed, long hits) {}

  private final Deque<Reading> readings = new ArrayDeque<>();

  RecentRate() {
    readings.add(new Reading(Duration.ZERO, 0));
  }

  /** Takes a reading, and returns the rate up to it. */
  long after(Duration elapsed, long hits) {
    Reading first = readings.size() == READINGS ? readings.remove() : readings.element();
    readings.add(new Reading(elapsed, hits));
    double nanos = (double) Math.max(1, elapsed.minus(first.elapsed).toNanos());
    return Math.round((double) (hits - first.hits) * 1e9 / nanos);
  }
}
