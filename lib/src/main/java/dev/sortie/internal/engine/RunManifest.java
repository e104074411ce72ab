package dev.sortie.internal.engine;

import dev.sortie.hit.Hit;
import dev.sortie.internal.codec.Timestamps;
import dev.sortie.internal.run.DueCurve;
import dev.sortie.internal.run.Manifest;
import dev.sortie.pacer.Pacer;
import java.time.Instant;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.function.LongUnaryOperator;

/**
 * Writes a run's {@link Manifest}: what it sets out to do, and what it then learns of falling
 * short. All loops share it, and after each change one hit carries it.
 */
final class RunManifest {
  /** How much of an endless schedule is described. */
  private static final long HORIZON_NANOS = 600_000_000_000L;

  /** A pacer that ends later than this of itself has only run out of numbers. */
  private static final long LONGEST_OWN_END_NANOS = 7 * 86_400_000_000_000L;

  final String runId = Manifest.newId();
  private final Schedule schedule;
  private final Map<String, String> entries = new LinkedHashMap<>(Map.of(Manifest.START, ""));
  private final Map<String, Long> notes = new HashMap<>();
  private volatile boolean changed;

  RunManifest(Schedule schedule, Workload script) {
    this.schedule = schedule;
    // A stream of targets may end at any time.
    if (script.stream == null) {
      String unit = script.countsIterations ? Manifest.ITERATIONS : Manifest.REQUESTS;
      try {
        if (schedule.isClosed()) {
          planClosedLoop(
              unit, script.repeating.stream().mapToLong(Task::longestPauseNanos).max().orElse(0));
        } else {
          planOpenLoop(unit);
        }
      } catch (RuntimeException e) {
        // A user's pacer need not answer for requests beyond the end. The run then promises
        // nothing.
        entries.keySet().retainAll(Set.of(Manifest.START));
      }
    }
  }

  private void planOpenLoop(String unit) {
    long count = dueBefore(schedule::dueNanos, Long.MAX_VALUE);
    long last = count == 0 ? 0 : schedule.dueNanos(schedule.shard + (count - 1) * schedule.shards);
    boolean ends =
        Math.min(schedule.limit, schedule.endNanos) != Long.MAX_VALUE
            || last < LONGEST_OWN_END_NANOS;
    if (ends) {
      put(unit, count);
      putShards(schedule.dueBefore(Long.MAX_VALUE));
    }
    long length =
        !ends
            ? HORIZON_NANOS
            : schedule.limit == Long.MAX_VALUE && schedule.endNanos != Long.MAX_VALUE
                ? schedule.endNanos
                : last + 1;
    if (schedule.isDescribed) {
      entries.put(
          Manifest.SCHEDULE,
          DueCurve.fit(nanos -> dueBefore(schedule::dueNanos, nanos), length).toString());
    }
  }

  private void planClosedLoop(String unit, long longestPause) {
    long most = Math.min(schedule.limit, schedule.budget);
    if (most != Long.MAX_VALUE) {
      put(unit, Schedule.part(most, schedule.shard, schedule.shards));
      put(Manifest.AFTER_WARMUP, schedule.budget < schedule.limit ? 1 : 0);
    }
    long end = schedule.endNanos;
    LongUnaryOperator users = schedule.users;
    // Stages may leave this shard without users before the end, and a cap without turns.
    for (long step = Math.max(1, end / 10_000);
        users != null
            && end != Long.MAX_VALUE
            && end > 0
            && users.applyAsLong(end - 1) <= schedule.shard; ) {
      end = Math.max(0, end - step);
    }
    Pacer cap = schedule.cap;
    if (cap != null) {
      long turns = dueBefore(cap, end);
      long last = turns == 0 ? 0 : cap.dueNanos(schedule.shard + (turns - 1) * schedule.shards);
      if (end == Long.MAX_VALUE) {
        end = last < LONGEST_OWN_END_NANOS ? last : end;
      } else {
        put(Manifest.IDLE, end - last);
      }
      most = Math.min(most, Schedule.count(cap, 0, 1, schedule.endNanos));
    }
    if (end != Long.MAX_VALUE) {
      put(Manifest.DURATION, end);
      put(
          Manifest.IDLE,
          Math.min(end, new Manifest(entries).number(Manifest.IDLE) + Math.min(end, longestPause)));
    }
    if (end != Long.MAX_VALUE || most != Long.MAX_VALUE) {
      putShards(most);
    }
  }

  private long dueBefore(Pacer pacer, long nanos) {
    return Schedule.count(pacer, schedule.shard, schedule.shards, nanos);
  }

  private void putShards(long requests) {
    put(Manifest.SHARDS, schedule.shards == 1 ? 0 : Math.min(schedule.shards, requests));
  }

  private void put(String key, long value) {
    if (value > 0) {
      entries.put(key, Long.toString(value));
    }
  }

  /** Notes the start, and what a shard that is late has missed of the schedule. */
  synchronized void started(long unixNanos, long lateNanos) {
    entries.put(Manifest.START, Timestamps.format(Instant.ofEpochSecond(0, unixNanos)));
    if (schedule.isClosed()) {
      raise(Manifest.PAUSED, lateNanos);
    } else {
      add(Manifest.MISSED, dueBefore(schedule::dueNanos, lateNanos));
    }
    changed = true;
  }

  /** Adds one loop's part to a figure. */
  synchronized void add(String key, long amount) {
    raise(key, notes.getOrDefault(key, 0L) + amount);
  }

  /** Raises a figure to at least a value. */
  synchronized void raise(String key, long value) {
    if (value > notes.getOrDefault(key, 0L)) {
      notes.put(key, value);
      put(key, value);
      changed = true;
    }
  }

  /** Returns the hit, with the manifest if no hit has carried it since it last changed. */
  Hit attachTo(Hit hit) {
    return changed ? withEntries(hit) : hit;
  }

  private synchronized Hit withEntries(Hit hit) {
    if (!changed) {
      return hit;
    }
    changed = false;
    return hit.toBuilder()
        .manifest(Collections.unmodifiableMap(new LinkedHashMap<>(entries)))
        .build();
  }
}
