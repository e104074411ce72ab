package dev.sortie.internal.figure;

import dev.sortie.internal.text.Durations;
import java.util.Arrays;

/** Exact counts of latencies between bounds. A bucket holds its lower bound; the last is open. */
public final class Buckets {
  public final long[] bounds;
  public final long[] counts;

  Buckets(long[] bounds) {
    this.bounds = bounds;
    counts = new long[bounds.length];
  }

  /** Parses {@code [0,1ms,10ms]} into lower bounds, of which the first is always 0. */
  public static long[] parse(String text) {
    String list = text.strip();
    if (!list.startsWith("[") || !list.endsWith("]")) {
      throw new IllegalArgumentException("expected durations in brackets, such as [0,1ms,10ms]");
    }
    String[] items = list.substring(1, list.length() - 1).split(",", -1);
    long[] bounds = new long[items.length + 1];
    for (int i = 0; i < items.length; i++) {
      bounds[i + 1] = Durations.parse(items[i]).toNanos();
      if (i > 0 && bounds[i + 1] <= bounds[i]) {
        throw new IllegalArgumentException(
            "the bounds must rise, but " + items[i].strip() + " follows " + items[i - 1].strip());
      }
    }
    return Arrays.copyOfRange(bounds, bounds[1] == 0 ? 1 : 0, bounds.length);
  }

  /** How many buckets there are. */
  public int size() {
    return bounds.length;
  }

  void add(long nanos) {
    int found = Arrays.binarySearch(bounds, nanos);
    counts[found >= 0 ? found : -found - 2]++;
  }

  void addAll(Buckets other) {
    for (int i = 0; i < counts.length; i++) {
      counts[i] += other.counts[i];
    }
  }
}
