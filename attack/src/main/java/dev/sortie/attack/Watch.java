package dev.sortie.attack;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.sortie.Attack;
import dev.sortie.hit.Hit;
import dev.sortie.internal.codec.Timestamps;
import dev.sortie.internal.engine.Engine;
import dev.sortie.internal.rule.Threshold;
import dev.sortie.internal.rule.Unit;
import dev.sortie.internal.summary.Needs;
import dev.sortie.internal.summary.Summary;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.BitSet;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import org.jspecify.annotations.Nullable;

/**
 * Looks for a reason to stop in the hits that ended lately. It runs beside the loops, not on them.
 */
final class Watch implements AutoCloseable {
  private static final int SLICES = 10;

  /** Until a whole window has passed, fewer hits than this say too little. */
  private static final int FEWEST_HITS = 50;

  private record Slice(long index, Summary summary) {}

  private final List<Threshold> rules;
  private final BitSet codes;
  private final long sliceNanos;
  private final Needs needs = new Needs();
  private final Deque<Slice> slices = new ArrayDeque<>();
  private final CountDownLatch closed = new CountDownLatch(1);
  private long firstIndex;
  private long seen;
  private boolean hasCounted;
  private @Nullable String reason;

  Watch(List<Threshold> rules, BitSet codes, Duration window) {
    this.rules = rules;
    this.codes = codes;
    sliceNanos = window.toNanos() / SLICES;
    rules.forEach(rule -> rule.metric.declare(needs));
  }

  /** Watches an attack that has yet to run, and stops it if there is a reason. */
  void follow(Attack attack, long warmupNanos) {
    attack.peek(hit -> take(attack, hit));
    if (!rules.isEmpty()) {
      Thread thread = new Thread(() -> keepTime(attack, warmupNanos), "sortie-watch");
      thread.setDaemon(true);
      thread.start();
    }
  }

  /** Codes count in the warm-up too, and rules after it. */
  private synchronized void take(Attack attack, Hit hit) {
    seen++;
    if (reason == null && codes.get(hit.code())) {
      stop(attack, "request " + hit.seq() + " got status " + hit.code());
    } else if (reason == null && !rules.isEmpty() && !hit.stage().equals(Summary.WARMUP)) {
      if (!hasCounted) {
        // The wait for the first response would lower the first window's rates.
        hasCounted = true;
        slices.clear();
      }
      moveTo(attack, Timestamps.unixNanos(hit.timestamp()) + hit.latency().toNanos());
      slices.getLast().summary.add(hit);
    }
  }

  /** A server that hangs yields no hits, by which the window would otherwise move. */
  private void keepTime(Attack attack, long warmupNanos) {
    long offset = Timestamps.unixNanos(Instant.now()) - System.nanoTime();
    try {
      while (!closed.await(sliceNanos, NANOSECONDS)) {
        synchronized (this) {
          long now = offset + System.nanoTime();
          Engine.Counts counts = Internals.counts(attack);
          // Hits that wait for a slow reader of the output are not the server's silence.
          boolean awaitsServer = counts.completed() == seen && counts.sent() > seen;
          if (reason == null
              && awaitsServer
              && counts.elapsedNanos() >= warmupNanos
              && closed.getCount() > 0) {
            moveTo(attack, now);
          }
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void moveTo(Attack attack, long unixNanos) {
    long index = unixNanos / sliceNanos;
    if (slices.isEmpty()) {
      firstIndex = index;
    } else if (index > slices.getLast().index) {
      judge(attack, index - firstIndex > SLICES, (index - slices.getFirst().index) * sliceNanos);
    } else {
      return;
    }
    slices.removeIf(slice -> slice.index <= index - SLICES);
    slices.add(new Slice(index, new Summary(needs)));
  }

  private void judge(Attack attack, boolean windowIsWhole, long coveredNanos) {
    Summary recent = new Summary(needs);
    slices.forEach(slice -> recent.addAll(slice.summary));
    for (Threshold rule : rules) {
      // Rates fall by themselves once the last request has gone out.
      boolean applies =
          (rule.metric.unit == Unit.PER_SECOND || rule.metric.unit == Unit.NUMBER)
              ? windowIsWhole && Internals.counts(attack).sending()
              : windowIsWhole || recent.total.requests() >= FEWEST_HITS;
      double value = rule.metric.measureWithin(recent, coveredNanos);
      if (applies && rule.holds(value)) {
        stop(
            attack,
            rule.text
                + " was true, at "
                + rule.show(value)
                + " over the last "
                + recent.total.requests()
                + " hits");
        return;
      }
    }
  }

  private void stop(Attack attack, String cause) {
    reason =
        Internals.counts(attack).sending()
            ? "stopped early: " + cause
            : cause + "; by then sending had ended";
    attack.stop();
  }

  /** What to tell the user, or null if there was no reason to stop. */
  synchronized @Nullable String reason() {
    return reason;
  }

  @Override
  public synchronized void close() {
    closed.countDown();
  }
}
