package dev.sortie.internal.summary;

import dev.sortie.hit.Hit;
import dev.sortie.internal.codec.Timestamps;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/**
 * Hits by interval. Intervals are counted from 1970, so that neither the order of the hits nor the
 * machine that summed them up changes the result. They double in width when there are too many.
 */
public final class Timeline {
  /** A longer pause is between two runs, and gets no empty rows. */
  private static final int LONGEST_FILLED_GAP = 120;

  /**
   * An interval in its place. A rate is NaN where a run's edge leaves too little to tell it.
   *
   * @param start in nanoseconds since 1970
   * @param offered the requests that fell due, a second
   * @param throughput the successes that ended, a second
   */
  public record Row(long start, double offered, double throughput, Interval interval) {}

  NavigableMap<Long, Interval> intervals = new TreeMap<>();
  long width;
  private int limit;
  private long lastKey = -1;
  private Interval last = new Interval();

  Timeline(long width, int limit) {
    this.width = width;
    this.limit = limit;
  }

  /** The nanoseconds of each interval. */
  public long width() {
    return width;
  }

  void add(Hit hit, long latency, String cause) {
    long start = Timestamps.unixNanos(hit.timestamp());
    if (start == 0) {
      return;
    }
    long lag = hit.lag().toNanos();
    Interval interval = at(start);
    interval.latency.add(latency);
    interval.lagged += lag > 0 ? 1 : 0;
    interval.lagMicros += lag / 1000;
    interval.maxLag = Math.max(interval.maxLag, lag);
    long due = Math.max(0, start - lag);
    at(due).due.add(1, due, due);
    if (hit.succeeded()) {
      long end = start + hit.latency().toNanos();
      at(end).succeeded.add(1, end, end);
    } else {
      interval.causes.add(cause, 1);
    }
    limitTo(limit);
  }

  Interval at(long nanos) {
    if (nanos / width != lastKey) {
      lastKey = nanos / width;
      last = intervals.computeIfAbsent(lastKey, key -> new Interval());
    }
    return last;
  }

  void addAll(Timeline other) {
    widenFor(other.width);
    other.intervals.forEach((key, interval) -> at(key * other.width).absorb(interval));
    limitTo(limit);
  }

  /** Keeps to so many intervals from now on. */
  public void limitTo(int most) {
    limit = most;
    while (intervals.size() > limit) {
      widenFor(2 * width);
    }
  }

  /** Widens the intervals to the least multiple of their width and another. */
  public void widenFor(long nanos) {
    long factor = nanos / BigInteger.valueOf(width).gcd(BigInteger.valueOf(nanos)).longValue();
    if (factor > 1) {
      width = Math.multiplyExact(width, factor);
      NavigableMap<Long, Interval> wider = new TreeMap<>();
      intervals.forEach((key, interval) -> wider.merge(key / factor, interval, Interval::absorb));
      intervals = wider;
      lastKey = -1;
    }
  }

  /** The intervals in the order of time, with the empty ones between them. */
  public List<Row> rows() {
    NavigableMap<Long, Interval> all = new TreeMap<>(intervals);
    Interval empty = new Interval();
    for (long key : intervals.keySet()) {
      Long next = intervals.higherKey(key);
      for (long gap = key + 1;
          next != null && next - key <= LONGEST_FILLED_GAP && gap < next;
          gap++) {
        all.put(gap, empty);
      }
    }
    LongSummaryStatistics keys =
        intervals.entrySet().stream()
            .filter(entry -> entry.getValue().due.count > 0)
            .mapToLong(Map.Entry::getKey)
            .summaryStatistics();
    List<Row> rows = new ArrayList<>();
    all.forEach(
        (key, interval) -> {
          Interval before = all.get(key - 1);
          Interval after = all.get(key + 1);
          // Responses still end after the last request was due.
          double offered =
              interval.due.perSecond(
                  width,
                  before == null ? null : before.due,
                  after == null || key >= keys.getMax() ? null : after.due);
          rows.add(
              new Row(
                  key * width,
                  offered,
                  interval.succeeded.perSecond(
                      width,
                      before == null ? null : before.succeeded,
                      after == null ? null : after.succeeded),
                  interval));
        });
    return rows;
  }
}
