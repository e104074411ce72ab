package dev.sortie.internal.engine.schedule;

import dev.sortie.pacer.Pacer;

/**
 * One process's part of a schedule: every {@code count}-th number, from {@code index} on.
 *
 * @param name what its hits carry, which is empty for an attack that is not sharded
 */
public record Shard(int index, int count, String name) {
  public static final Shard WHOLE = new Shard(0, 1, "");

  /** Returns a shard that names itself in its hits. */
  public static Shard of(int index, int count) {
    return new Shard(index, count, index + "/" + count);
  }

  /** Counts its numbers below a total. */
  public long partOf(long total) {
    return total <= index ? 0 : (total - index - 1) / count + 1;
  }

  /** Returns its n-th number, from 0. */
  public long number(long n) {
    return index + n * count;
  }

  /** Returns the part of this shard that one of several loops takes. */
  Shard forLoop(int loop, int loops) {
    return new Shard(Math.toIntExact(number(loop)), Math.multiplyExact(count, loops), name);
  }

  /** Counts those of its numbers that a pacer makes due before a time. */
  public long dueBefore(Pacer pacer, long nanos) {
    long low = 0;
    long high = 1;
    // Doubling from below, since the answer is mostly small; then bisection.
    for (long most = (Long.MAX_VALUE - index) / count;
        high < most && pacer.dueNanos(number(high - 1)) < nanos; ) {
      low = high;
      high = high > most / 2 ? most : 2 * high;
    }
    while (low < high) {
      long middle = (low + high) >>> 1;
      if (pacer.dueNanos(number(middle)) < nanos) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }
}
