package dev.sortie.plot;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * Latencies over time, from hits in any order and in bounded memory. Time is cut into slots, each
 * of which keeps its fastest and its slowest hit. Slots start a nanosecond wide, and double
 * whenever there are too many, so the result does not depend on the order of the hits.
 */
final class Series {
  private static final class Slot {
    long hits;
    double sumNanos;
    long min = Long.MAX_VALUE;
    long minAt;
    long max = -1;
    long maxAt;

    void see(long at, long latency) {
      if (latency < min || (latency == min && at < minAt)) {
        min = latency;
        minAt = at;
      }
      if (latency > max || (latency == max && at > maxAt)) {
        max = latency;
        maxAt = at;
      }
    }

    Slot absorb(Slot other) {
      hits += other.hits;
      sumNanos += other.sumNanos;
      see(other.minAt, other.min);
      see(other.maxAt, other.max);
      return this;
    }
  }

  private Map<Long, Slot> slots = new HashMap<>();
  private int shift;

  void add(long atNanos, long latencyNanos, int maxSlots) {
    Slot slot = slots.computeIfAbsent(atNanos >> shift, key -> new Slot());
    slot.hits++;
    slot.sumNanos += (double) latencyNanos;
    slot.see(atNanos, latencyNanos);
    fit(maxSlots);
  }

  boolean isEmpty() {
    return slots.isEmpty();
  }

  void fit(int maxSlots) {
    while (slots.size() > maxSlots) {
      Map<Long, Slot> wider = new HashMap<>();
      slots.forEach((key, slot) -> wider.merge(key >> 1, slot, Slot::absorb));
      slots = wider;
      shift++;
    }
  }

  /** Returns the points in the order of time. The later of a slot's two stands for all its hits. */
  List<Point> points() {
    List<Point> points = new ArrayList<>();
    for (Slot slot : new TreeMap<>(slots).values()) {
      boolean minFirst = slot.minAt <= slot.maxAt;
      if (slot.hits > 1) {
        points.add(
            minFirst
                ? new Point(slot.minAt, slot.min, 0, 0)
                : new Point(slot.maxAt, slot.max, 0, 0));
      }
      points.add(
          new Point(
              minFirst ? slot.maxAt : slot.minAt,
              minFirst ? slot.max : slot.min,
              slot.hits,
              slot.sumNanos));
    }
    return points;
  }
}
