package dev.sortie.internal.engine;

import dev.sortie.internal.wire.Request;
import dev.sortie.pacer.Pacer;
import org.jspecify.annotations.Nullable;

/** Takes one loop's requests up as they fall due, and keeps account of what held it back. */
final class Sender {
  /** Requests per turn, so that responses are read, and timed, between bursts. */
  private static final int BURST = 32;

  /** How soon to look again at an output or a feed that held sending back. */
  private static final long RETRY_NANOS = 500_000;

  /** A request that is due before the end is still sent after it, if it is no later than this. */
  private static final long GRACE_NANOS = 250_000_000;

  private final Run run;
  private final Share share;
  private final Feed feed;
  private final Exchanges exchanges;
  private final long[] heldNanos = new long[Hold.values().length];
  private final Governor governor = new Governor();
  private @Nullable Hold hold;
  private boolean waitsAtCeiling;
  private long lastTurnNanos;
  private long completedBefore;
  private boolean over;
  private long missed;

  Sender(Run run, Share share, Feed feed, Exchanges exchanges) {
    this.run = run;
    this.share = share;
    this.feed = feed;
    this.exchanges = exchanges;
  }

  /**
   * Takes up what is due, and returns how long the loop may sleep. Times are from the start.
   *
   * @param quiet whether the loop has had nothing else to do since the last turn
   */
  long turn(long elapsed, boolean quiet) {
    if (waitsAtCeiling && quiet) {
      governor.idled(elapsed - lastTurnNanos);
    }
    waitsAtCeiling = false;
    if (hold != null) {
      heldNanos[hold.ordinal()] += elapsed - lastTurnNanos;
      hold = null;
    }
    lastTurnNanos = elapsed;
    if (over || endsAt(elapsed)) {
      over = true;
      return Long.MAX_VALUE;
    }
    long now = elapsed;
    // A closed loop also replaces every request that has ended, or it would never fill its workers.
    long burst = BURST + (run.closedLoop ? exchanges.completed() - completedBefore : 0);
    completedBefore = exchanges.completed();
    int ceiling =
        run.closedLoop
            ? Integer.MAX_VALUE
            : governor.ceiling(now, share.dueNanos(), exchanges.size(), exchanges.completed());
    for (int taken = 0; share.dueNanos() <= now; taken++) {
      if (now >= run.endNanos && taken > 0 && now - share.dueNanos() > GRACE_NANOS) {
        return 0;
      } else if (run.closedLoop && !exchanges.hasFreeWorker()) {
        return run.endNanos - now;
      }
      hold =
          run.outbox.isFull()
              ? Hold.OUTPUT
              : exchanges.isFull()
                  ? Hold.BACKLOG
                  : taken == burst || exchanges.size() >= ceiling ? Hold.CPU : null;
      if (hold != null) {
        waitsAtCeiling = hold == Hold.CPU && taken == 0;
        return hold == Hold.CPU ? 0 : RETRY_NANOS;
      }
      long seq = share.claim();
      Request request = seq < 0 ? null : feed.take(seq);
      if (request == null) {
        hold = seq < 0 ? null : Hold.TARGETS;
        return RETRY_NANOS;
      }
      // At least 1 ns, because a hit without lag is one that had no schedule.
      exchanges.takeUp(
          seq,
          request,
          run.startNanos + now,
          run.closedLoop ? 0 : Math.max(1, now - share.dueNanos()));
      share.advance();
      now = System.nanoTime() - run.startNanos;
    }
    return share.dueNanos() == Pacer.NEVER ? 0 : share.dueNanos() - now;
  }

  private boolean endsAt(long elapsed) {
    if (share.dueNanos() == Pacer.NEVER || feed.hasEnded()) {
      return true;
    } else if (run.closedLoop) {
      return run.stopped || elapsed >= run.endNanos;
    }
    boolean behind = elapsed - share.dueNanos() > GRACE_NANOS;
    if (behind && (run.stopped || elapsed >= run.endNanos)) {
      missed = share.dueBefore(elapsed);
      return true;
    }
    return run.stopped;
  }

  boolean isOver() {
    return over;
  }

  /** The requests that were due and never sent. */
  long missed() {
    return missed;
  }

  long heldNanos(Hold cause) {
    return heldNanos[cause.ordinal()];
  }
}
