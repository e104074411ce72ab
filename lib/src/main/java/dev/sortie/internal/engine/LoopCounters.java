package dev.sortie.internal.engine;

import java.util.concurrent.atomic.AtomicLongArray;

/** A loop's running counts, which it publishes once a turn for other threads to read. */
final class LoopCounters {
  long sent;
  long completed;
  long failed;
  long connections;
  long lagNanos;

  /** When the oldest request in flight was taken up, from the start; negative if there is none. */
  long oldestNanos = -1;

  private final AtomicLongArray published = new AtomicLongArray(6);

  void publish() {
    published.lazySet(0, sent);
    published.lazySet(1, failed);
    published.lazySet(2, connections);
    published.lazySet(3, lagNanos);
    published.lazySet(5, oldestNanos + 1);
    published.lazySet(4, completed);
  }

  /** Adds the published counts to a sum. Any thread may call it. */
  void addTo(LoopCounters sum) {
    // Read first and written last, so that it never exceeds the requests sent.
    sum.completed += published.get(4);
    sum.sent += published.get(0);
    long oldest = published.get(5) - 1;
    sum.oldestNanos =
        sum.oldestNanos < 0 || (oldest >= 0 && oldest < sum.oldestNanos) ? oldest : sum.oldestNanos;
    sum.failed += published.get(1);
    sum.connections += published.get(2);
    sum.lagNanos = Math.max(sum.lagNanos, published.get(3));
  }
}
