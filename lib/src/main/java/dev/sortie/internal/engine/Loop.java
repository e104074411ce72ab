package dev.sortie.internal.engine;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.sortie.hit.Hit;
import dev.sortie.internal.wire.Connector;
import io.netty.channel.ManualIoEventLoop;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Phaser;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;

/**
 * One thread of an attack. Each turn it reads what has come, gives up what is overdue, sends what
 * waits and what is due, and sleeps until the next of these. Requests go out only from the turn,
 * never from a callback, so nothing here is re-entered.
 */
final class Loop implements Runnable {
  private static final long CLOSE_NANOS = 1_000_000_000;
  private static final long SPIN_NANOS = 100_000;

  final LoopCounters tally = new LoopCounters();

  /** When its last request had gone out, from the start; until then the greatest value. */
  volatile long lastSentNanos = Long.MAX_VALUE;

  private final Run run;
  private final int index;
  private final LoopSchedule share;
  private final TaskSource feed;
  private final Phaser start;
  private volatile @Nullable ManualIoEventLoop io;
  private @Nullable Dispatcher sender;
  private volatile @Nullable Exchanges open;

  /** Whether the last wait was short, and ended with a response. */
  private boolean spins;

  /** Whether the last turn found nothing to do but to send. */
  private boolean quiet;

  Loop(Run run, int index, LoopSchedule share, TaskSource feed, Phaser start) {
    this.run = run;
    this.index = index;
    this.share = share;
    this.feed = feed;
    this.start = start;
  }

  @Override
  public void run() {
    Throwable failure = null;
    try {
      ManualIoEventLoop events = new ManualIoEventLoop(Thread.currentThread(), run.protocols.io());
      try {
        attack(events);
      } finally {
        shutDown(events);
      }
    } catch (RuntimeException | Error e) {
      failure = e;
      start.forceTermination();
    } finally {
      run.outbox.loopEnded(failure);
    }
  }

  private void attack(ManualIoEventLoop events) {
    events.runNow();
    Recorder recorder = new Recorder(run.outbox, run.manifest);
    Connector connector = run.protocols.connector(events);
    Pools pools = new Pools(run, index, connector, tally);
    Exchanges exchanges = new Exchanges(run, index, pools, recorder, tally);
    Iterations iterations = new Iterations(run, share, exchanges);
    Dispatcher sending = new Dispatcher(run, share, feed, exchanges, iterations);
    sender = sending;
    open = exchanges;
    io = events;
    // Once when all loops are ready, and again when the clock has started.
    start.arriveAndAwaitAdvance();
    start.arriveAndAwaitAdvance();
    if (start.isTerminated()) {
      return;
    }
    if (run.lateNanos > 0 && !run.closedLoop) {
      share.skip(share.dueBefore(run.lateNanos));
    }
    boolean going = true;
    while (going && !run.aborted) {
      going = turn(events, sending, iterations, exchanges, pools, recorder);
    }
    iterations.judge();
    recorder.close();
    tally.connections = 0;
    tally.oldestNanos = -1;
    tally.publish();
    // The loop's shutdown would close them too, but without the goodbyes of TLS and QUIC.
    connector.close();
    for (long began = System.nanoTime();
        connector.hasConnections() && System.nanoTime() - began < CLOSE_NANOS; ) {
      events.run(1_000_000);
    }
  }

  private boolean turn(
      ManualIoEventLoop events,
      Dispatcher sending,
      Iterations iterations,
      Exchanges exchanges,
      Pools pools,
      Recorder recorder) {
    exchanges.expire(System.nanoTime());
    pools.serve();
    exchanges.admit();
    long sleep = iterations.turn();
    long elapsed = System.nanoTime() - run.startNanos;
    sleep = Math.min(sleep, sending.turn(elapsed, quiet));
    if (sending.isOver()) {
      if (lastSentNanos == Long.MAX_VALUE && !iterations.maySend(elapsed)) {
        lastSentNanos = elapsed;
      }
      iterations.noMore();
      if (iterations.size() == 0) {
        return false;
      }
    }
    long completed = tally.completed;
    pools.serve();
    events.runNonBlockingTasks(0);
    long now = System.nanoTime();
    sleep = Math.min(sleep, Math.min(exchanges.nanosToDeadline(now), recorder.handOverIfDue(now)));
    tally.oldestNanos = exchanges.oldestNanos();
    tally.publish();
    // A request that failed on its way out has freed a worker, or was the last.
    boolean busy = pools.hasWork() || iterations.hasWork() || tally.completed != completed;
    quiet = poll(events, busy ? 0 : Math.min(sleep, 1_000_000_000)) == 0 && !busy;
    return true;
  }

  /**
   * Handles what has come, or waits for it. A closed loop that has just had a response looks for
   * the next for a moment before it sleeps: on loopback the server pays for waking it, and so slows
   * down.
   */
  private int poll(ManualIoEventLoop events, long sleepNanos) {
    if (sleepNanos <= 0 || !run.closedLoop) {
      return events.run(sleepNanos > 0 ? sleepNanos : -1);
    }
    long began = System.nanoTime();
    int handled = events.run(spins ? -1 : sleepNanos);
    while (spins && handled == 0 && System.nanoTime() - began < SPIN_NANOS) {
      handled = events.runNow();
    }
    spins = handled > 0 && System.nanoTime() - began < 4 * SPIN_NANOS;
    return handled;
  }

  private static void shutDown(ManualIoEventLoop events) {
    events.shutdownGracefully(0, 0, NANOSECONDS);
    while (!events.isTerminated()) {
      events.runNow();
    }
  }

  /** Makes the loop look at the run's flags. Any thread may call it. */
  void wake() {
    ManualIoEventLoop events = io;
    if (events != null) {
      try {
        // A task, unlike a bare wake-up, is not lost if the loop is not asleep yet.
        events.execute(() -> {});
      } catch (RejectedExecutionException e) {
        io = null;
      }
    }
  }

  /**
   * Asks the loop for its requests that have been open since a reading of the clock. Any thread may
   * call it.
   */
  CompletableFuture<List<Hit>> pendingSince(long nanos) {
    ManualIoEventLoop events = io;
    Exchanges exchanges = open;
    try {
      if (events != null && exchanges != null) {
        return CompletableFuture.supplyAsync(() -> exchanges.pendingSince(nanos), events)
            .completeOnTimeout(List.of(), CLOSE_NANOS, NANOSECONDS);
      }
    } catch (RejectedExecutionException e) {
      // The loop has ended.
    }
    return CompletableFuture.completedFuture(List.of());
  }

  /** The loop's account of its schedule, once it has ended. */
  Dispatcher sender() {
    return requireNonNull(sender);
  }
}
