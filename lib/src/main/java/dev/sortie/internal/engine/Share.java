package dev.sortie.internal.engine;

import dev.sortie.pacer.Pacer;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** One loop's share of a schedule: every n-th request, or in a closed loop whichever is next. */
final class Share {
  private final Pacer pacer;
  private final long endNanos;
  private final long limit;
  private final int stride;
  private final @Nullable AtomicLong counter;
  private long seq;
  private long dueNanos;

  /**
   * Starts at a request. With a counter that all loops draw from, the numbers have no gaps although
   * the loops advance at their own speeds.
   */
  Share(
      Pacer pacer, long endNanos, long limit, int first, int stride, @Nullable AtomicLong counter) {
    this.pacer = pacer;
    this.endNanos = endNanos;
    this.limit = limit;
    this.stride = stride;
    this.counter = counter;
    seq = counter == null ? first : 0;
    dueNanos = dueOf(seq);
  }

  private long dueOf(long request) {
    long due = request < limit ? pacer.dueNanos(request) : Pacer.NEVER;
    return due < endNanos ? due : Pacer.NEVER;
  }

  /** When the next request is due, from the start; {@link Pacer#NEVER} if there is none. */
  long dueNanos() {
    return dueNanos;
  }

  /** Returns the number of the next request, or -1 if other loops have taken the last. */
  long claim() {
    if (counter != null) {
      seq = counter.getAndIncrement();
      dueNanos = dueOf(seq);
    }
    return dueNanos == Pacer.NEVER ? -1 : seq;
  }

  /** Moves on from the claimed request. */
  void advance() {
    if (counter == null) {
      seq += stride;
      dueNanos = dueOf(seq);
    }
  }

  /** Counts the requests that were due before a time and have not been taken. */
  long dueBefore(long nanos) {
    long low = 0;
    long high = (Long.MAX_VALUE - seq) / stride;
    while (low < high) {
      long middle = (low + high) >>> 1;
      if (dueOf(seq + middle * stride) < nanos) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }
}
