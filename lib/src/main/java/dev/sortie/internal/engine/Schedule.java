package dev.sortie.internal.engine;

import dev.sortie.pacer.Pacer;
import dev.sortie.pacer.Rate;
import java.util.function.LongFunction;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;

/** When an attack sends, and which part of that is this process's. Not changed once it runs. */
public final class Schedule {
  public final Pacer pacer;

  /** When sending stops, from the start. */
  public long endNanos = Long.MAX_VALUE;

  /** The first number that is not sent. */
  public long limit = Long.MAX_VALUE;

  /** In a closed loop, how many to send after {@link #warmupNanos}, over all shards. */
  public long budget = Long.MAX_VALUE;

  public long warmupNanos;

  /** The name of the stage at each time. */
  public LongFunction<String> stage = nanos -> "";

  /**
   * In a closed loop, the users of all shards at each time; null for as many as there are workers.
   */
  public @Nullable LongUnaryOperator users;

  public int mostUsers;

  /** Whether the manifest samples it, which a user's own pacer is spared. */
  public boolean isDescribed;

  /** In a closed loop, the slots in which iterations may start. Those that pass unused are lost. */
  public @Nullable Pacer cap;

  public int shard;
  public int shards = 1;

  /** What hits carry as their shard. */
  public String shardName = "";

  /** The start in nanoseconds since 1970, or zero for as soon as all is ready. */
  public long startAt;

  /** The share of requests that carry a trace id. */
  public double traceShare;

  /** Returns a schedule without an end. */
  public Schedule(Pacer pacer) {
    this.pacer = pacer;
  }

  /** Whether responses, and no clock, set the pace. */
  public boolean isClosed() {
    return pacer.equals(Pacer.closedLoop());
  }

  /** Returns when a request is due, or {@link Pacer#NEVER} if it is not sent. */
  public long dueNanos(long request) {
    long due = request < limit ? pacer.dueNanos(request) : Pacer.NEVER;
    return due < endNanos ? due : Pacer.NEVER;
  }

  /** Counts the requests of all shards that are due before a time. */
  public long dueBefore(long nanos) {
    return count(this::dueNanos, 0, 1, nanos);
  }

  /** Counts those of every n-th request, from a first one on, that are due before a time. */
  static long count(Pacer pacer, long first, long stride, long nanos) {
    long low = 0;
    long high = 1;
    // From below, since the answer is mostly small.
    for (long most = (Long.MAX_VALUE - first) / stride;
        high < most && pacer.dueNanos(first + (high - 1) * stride) < nanos; ) {
      low = high;
      high = high > most / 2 ? most : 2 * high;
    }
    while (low < high) {
      long middle = (low + high) >>> 1;
      if (pacer.dueNanos(first + middle * stride) < nanos) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }

  /** Counts the numbers below a total that are a first one or every n-th after it. */
  static long part(long total, long first, long stride) {
    return total <= first ? 0 : (total - first - 1) / stride + 1;
  }

  /** Returns a schedule of one request, at once. */
  public static Schedule once() {
    Schedule once = new Schedule(Pacer.constant(Rate.perSecond(1)));
    once.limit = 1;
    return once;
  }
}
