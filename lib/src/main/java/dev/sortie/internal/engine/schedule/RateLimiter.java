package dev.sortie.internal.engine.schedule;

import dev.sortie.pacer.Pacer;
import java.util.concurrent.atomic.AtomicLong;

/** Holds a closed loop to a rate. All loops draw from it, so that idle users leave none unused. */
final class RateLimiter {
  /** A slot stays open this long, or the timer's jitter would lower the rate. */
  private static final long OPEN_NANOS = 5_000_000;

  private final Pacer slots;
  private final int stride;
  private final AtomicLong next;

  RateLimiter(Pacer slots, Shard shard) {
    this.slots = slots;
    stride = shard.count();
    next = new AtomicLong(shard.index());
  }

  /** Takes a slot and returns 0, or returns how long it is to the next, which may be never. */
  long take(long now) {
    while (true) {
      long slot = next.get();
      long due = slots.dueNanos(slot);
      if (due > now) {
        return due == Pacer.NEVER ? due : due - now;
      }
      long expired =
          Shard.WHOLE.dueBefore(later -> slots.dueNanos(slot + later * stride), now - OPEN_NANOS);
      if (next.compareAndSet(slot, slot + stride * Math.max(1, expired))) {
        return 0;
      }
    }
  }
}
