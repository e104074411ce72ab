package dev.sortie.internal.engine;

import dev.sortie.pacer.Pacer;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** One loop's share of a schedule: every n-th request, or in a closed loop whichever is next. */
final class LoopSchedule {
  private final Run run;
  private final Schedule schedule;
  private final long first;
  private final long stride;

  /**
   * Worked out once, as long division is a call into the runtime for the compiler that attacks run
   * on.
   */
  private final long workers;

  private final @Nullable AtomicLong counter;
  private long seq;
  private long dueNanos;
  private boolean claimed;

  /**
   * With a counter that all loops draw from, the numbers have no gaps although the loops advance at
   * their own speeds.
   */
  LoopSchedule(Run run, int loop, @Nullable AtomicLong counter) {
    this.run = run;
    this.counter = counter;
    schedule = run.schedule;
    first = schedule.shard + (long) schedule.shards * loop;
    stride = (long) schedule.shards * run.allowance.loops;
    workers = Schedule.part(run.allowance.users, first, stride);
    seq = counter == null ? first : schedule.shard;
    dueNanos = schedule.dueNanos(seq);
  }

  /** When the next request is due, from the start; {@link Pacer#NEVER} if there is none. */
  long dueNanos() {
    return dueNanos;
  }

  /** Whether the loops of a closed loop have claimed all that there is, and this one holds none. */
  boolean isUsedUp() {
    return !claimed
        && counter != null
        && (counter.get() >= schedule.limit
            || (schedule.budget != Long.MAX_VALUE && run.budget.get() <= 0));
  }

  boolean isClaimed() {
    return claimed;
  }

  /** Returns the number of the next request, or -1 if other loops have taken the last. */
  long claim(long now) {
    if (!claimed && counter != null) {
      seq = counter.getAndAdd(schedule.shards);
      dueNanos = schedule.dueNanos(seq);
    }
    if (!claimed
        && schedule.budget != Long.MAX_VALUE
        && now >= schedule.warmupNanos
        && run.budget.getAndDecrement() <= 0) {
      end();
    }
    claimed = true;
    return dueNanos == Pacer.NEVER ? -1 : seq;
  }

  /** Moves on from the claimed request. */
  void advance() {
    claimed = false;
    if (counter == null) {
      skip(1);
    }
  }

  void skip(long requests) {
    seq += requests * stride;
    dueNanos = schedule.dueNanos(seq);
  }

  void end() {
    dueNanos = Pacer.NEVER;
  }

  /** Counts the requests that were due before a time and have not been taken. */
  long dueBefore(long nanos) {
    return Schedule.count(schedule::dueNanos, seq, stride, nanos);
  }

  /** How many of a closed loop's users are this loop's at a time. */
  long usersAt(long nanos) {
    return schedule.users == null
        ? workers
        : Schedule.part(schedule.users.applyAsLong(nanos), first, stride);
  }

  /** The number, among all shards' users, of one of this loop's. */
  long userNumber(long index) {
    return first + index * stride;
  }
}
