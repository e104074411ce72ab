package dev.sortie.internal.engine;

import dev.sortie.internal.run.Manifest;
import dev.sortie.pacer.Pacer;
import org.jspecify.annotations.Nullable;

/** Takes one loop's requests up as they fall due, and keeps account of what held it back. */
final class Dispatcher {
  /** Requests per turn, so that responses are read, and timed, between bursts. */
  private static final int BURST = 32;

  /** How soon to look again at an output or a feed that held sending back. */
  private static final long RETRY_NANOS = 500_000;

  /** A request that is due before the end is still sent after it, if it is no later than this. */
  private static final long GRACE_NANOS = 250_000_000;

  /** How often a closed loop looks whether its stages have brought more users, or it has ended. */
  private static final long LOOK_NANOS = 2_000_000;

  /**
   * A closed loop that has not had a turn for this long was frozen, which none of its hits may
   * show.
   */
  private static final long FROZEN_NANOS = 1_000_000_000;

  private final Run run;
  private final LoopSchedule share;
  private final TaskSource feed;
  private final Exchanges exchanges;
  private final Iterations iterations;
  private final long[] heldNanos = new long[ThrottleReason.values().length];
  private final InFlightLimiter governor = new InFlightLimiter();
  private @Nullable ThrottleReason hold;
  private boolean waitsAtCeiling;
  private long lastTurnNanos;
  private long completedBefore;
  private boolean over;
  private long missed;
  private long frozenNanos;
  private long notedInputWait;

  Dispatcher(
      Run run, LoopSchedule share, TaskSource feed, Exchanges exchanges, Iterations iterations) {
    this.iterations = iterations;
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
    noteDelays(elapsed);
    lastTurnNanos = elapsed;
    if (over || endsAt(elapsed)) {
      over = true;
      return Long.MAX_VALUE;
    }
    long now = elapsed;
    long end = run.schedule.endNanos;
    // A closed loop also replaces every request that has ended, and grows by an eighth, or it would
    // take many seconds to fill thousands of workers.
    long burst =
        BURST
            + (run.closedLoop
                ? exchanges.completed() - completedBefore + iterations.size() / 8
                : 0);
    completedBefore = exchanges.completed();
    int ceiling =
        run.closedLoop
            ? Integer.MAX_VALUE
            : governor.ceiling(now, share.dueNanos(), exchanges.size(), exchanges.completed());
    for (int taken = 0; share.dueNanos() <= now; taken++) {
      if (now >= end && taken > 0 && now - share.dueNanos() > GRACE_NANOS) {
        return 0;
      } else if (run.closedLoop && iterations.size() >= share.usersAt(now)) {
        return Math.min(end - now, LOOK_NANOS);
      }
      hold =
          run.outbox.isFull()
              ? ThrottleReason.OUTPUT
              : iterations.size() >= run.allowance.iterations
                  ? ThrottleReason.BACKLOG
                  : taken == burst || exchanges.size() >= ceiling ? ThrottleReason.CPU : null;
      if (hold != null) {
        waitsAtCeiling = hold == ThrottleReason.CPU && taken == 0;
        return hold == ThrottleReason.CPU ? 0 : RETRY_NANOS;
      }
      long wait = run.cap == null || share.isClaimed() ? 0 : run.cap.take(now);
      if (wait == Pacer.NEVER) {
        share.end();
        return 0;
      } else if (wait > 0) {
        return Math.min(wait, LOOK_NANOS);
      }
      long seq = share.claim(now);
      Task work = seq < 0 ? null : feed.take(seq);
      if (work == null) {
        hold = seq < 0 ? null : ThrottleReason.TARGETS;
        return RETRY_NANOS;
      }
      iterations.begin(work, seq, share.dueNanos(), now);
      share.advance();
      now = System.nanoTime() - run.startNanos;
    }
    return share.dueNanos() == Pacer.NEVER ? 0 : share.dueNanos() - now;
  }

  private void noteDelays(long elapsed) {
    if (run.closedLoop
        && !over
        && elapsed - Math.max(run.lateNanos, lastTurnNanos) > FROZEN_NANOS) {
      frozenNanos +=
          Math.min(elapsed, run.schedule.endNanos) - Math.max(run.lateNanos, lastTurnNanos);
      run.manifest.raise(Manifest.PAUSED, run.lateNanos + frozenNanos);
    }
    // Noted each time that it has grown by a quarter, so that few hits carry the manifest.
    long inputWait = heldNanos[ThrottleReason.TARGETS.ordinal()];
    if (inputWait > Math.max(2_000_000, notedInputWait + notedInputWait / 4)) {
      notedInputWait = inputWait;
      run.manifest.raise(Manifest.INPUT_WAIT, inputWait);
    }
  }

  private boolean endsAt(long elapsed) {
    if (share.dueNanos() == Pacer.NEVER || feed.hasEnded()) {
      return true;
    } else if (run.closedLoop) {
      if (run.stopped
          && elapsed < run.schedule.endNanos
          && run.schedule.endNanos != Long.MAX_VALUE) {
        run.manifest.raise(Manifest.STOPPED, Math.max(1, elapsed));
      }
      return run.stopped || elapsed >= run.schedule.endNanos || share.isUsedUp();
    }
    boolean behind = elapsed - share.dueNanos() > GRACE_NANOS;
    if (behind && (run.stopped || elapsed >= run.schedule.endNanos)) {
      missed = share.dueBefore(elapsed);
      run.manifest.add(Manifest.MISSED, missed);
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

  long heldNanos(ThrottleReason cause) {
    return heldNanos[cause.ordinal()];
  }
}
