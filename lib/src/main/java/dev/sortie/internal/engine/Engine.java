package dev.sortie.internal.engine;

import dev.sortie.hit.Hit;
import dev.sortie.internal.text.Durations;
import dev.sortie.internal.wire.Protocols;
import dev.sortie.internal.wire.Settings;
import io.netty.util.concurrent.FastThreadLocalThread;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Phaser;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/** Runs one attack: starts its loops, feeds the sink on the calling thread, and sums up. */
public final class Engine {
  /**
   * The counts of an attack so far.
   *
   * @param lagNanos the greatest of each loop's latest lag
   * @param sentUntil when sending ended, in nanoseconds since 1970; until then the greatest value
   */
  public record Counts(
      long sent,
      long completed,
      long failed,
      long connections,
      long lagNanos,
      long elapsedNanos,
      long sentUntil,
      long oldestNanos) {}

  private final Run run;

  private final List<Loop> loops = new CopyOnWriteArrayList<>();
  private volatile boolean started;
  private @Nullable LazyTaskSource lazy;

  /** Prepares an attack. */
  public Engine(
      Settings settings, Protocols protocols, Workload script, Schedule schedule, Sink sink) {
    run = new Run(settings, protocols, script, schedule, sink);
  }

  /**
   * Runs the attack to its end.
   *
   * @param beforeClock runs last before the clock starts
   */
  public void run(Runnable beforeClock) throws IOException, InterruptedException {
    Phaser start = new Phaser(run.allowance.loops + 1);
    List<Thread> threads = new ArrayList<>();
    try {
      makeLoops(start);
      run.outbox.begin();
      for (Loop loop : loops) {
        Thread thread = new FastThreadLocalThread(loop, "sortie-loop-" + threads.size());
        thread.setDaemon(true);
        thread.start();
        threads.add(thread);
      }
      start.arriveAndAwaitAdvance();
      beforeClock.run();
      run.startClock();
      started = true;
      start.arrive();
      reportLateStart();
      for (int i = 0; i < loops.size(); i++) {
        rethrow(run.outbox.deliverUntilLoopEnds());
      }
      run.outbox.finish();
      reportShortfall();
      rethrow(lazy == null ? null : lazy.failure());
    } finally {
      abort();
      start.forceTermination();
      if (lazy != null) {
        lazy.close();
      }
      for (Thread thread : threads) {
        thread.join();
      }
    }
  }

  private void makeLoops(Phaser start) throws InterruptedException {
    int count = run.allowance.loops;
    IntFunction<TaskSource> feeds;
    Workload script = run.script;
    if (script.stream == null) {
      script.repeating.forEach(run::prepare);
      feeds = loop -> seq -> script.repeating.get(script.indexOf(seq));
    } else {
      LazyTaskSource reading = new LazyTaskSource(script.stream, run);
      lazy = reading;
      feeds = reading::forLoop;
      boolean ready = false;
      while (!ready && !run.stopped) {
        ready = reading.awaitFirst();
      }
    }
    AtomicLong counter = run.closedLoop ? new AtomicLong(run.schedule.shard) : null;
    for (int i = 0; i < count; i++) {
      loops.add(new Loop(run, i, new LoopSchedule(run, i, counter), feeds.apply(i), start));
    }
  }

  private void reportLateStart() {
    Schedule schedule = run.schedule;
    long missed =
        run.closedLoop
            ? 0
            : Schedule.count(schedule::dueNanos, schedule.shard, schedule.shards, run.lateNanos);
    if (missed > 0 || (run.closedLoop && run.lateNanos > 0)) {
      run.outbox.sink.warnings.accept(
          "started "
              + Durations.rounded(Duration.ofNanos(run.lateNanos))
              + " late, and joined the schedule there"
              + (missed > 0
                  ? "; the " + missed + " requests that were due before were not sent"
                  : ""));
    }
  }

  private static void rethrow(@Nullable Throwable failure) {
    if (failure instanceof Error error) {
      throw error;
    } else if (failure != null) {
      throw (RuntimeException) failure;
    }
  }

  private void reportShortfall() {
    long missed = 0;
    long[] held = new long[ThrottleReason.values().length];
    ThrottleReason chief = ThrottleReason.CPU;
    for (Loop loop : loops) {
      missed += loop.sender().missed();
      for (ThrottleReason cause : ThrottleReason.values()) {
        held[cause.ordinal()] += loop.sender().heldNanos(cause) / loops.size();
        chief = held[cause.ordinal()] > held[chief.ordinal()] ? cause : chief;
      }
    }
    Counts counts = counts();
    long outputNanos = held[ThrottleReason.OUTPUT.ordinal()];
    if (missed > 0) {
      run.outbox.sink.warnings.accept(
          missed
              + " of the "
              + (counts.sent() + missed)
              + " requests that were due were not sent: "
              + chief.explanation);
    } else if (run.closedLoop && outputNanos > Math.max(100_000_000, counts.elapsedNanos() / 20)) {
      // A closed loop has no lag in which this would show.
      run.outbox.sink.warnings.accept(
          "sending paused for "
              + Durations.rounded(Duration.ofNanos(outputNanos))
              + " in all: "
              + ThrottleReason.OUTPUT.explanation);
    }
  }

  /** Returns the counts so far. Any thread may call it. */
  public Counts counts() {
    LoopCounters sum = new LoopCounters();
    loops.forEach(loop -> loop.tally.addTo(sum));
    long last = loops.stream().mapToLong(loop -> loop.lastSentNanos).max().orElse(Long.MAX_VALUE);
    long elapsed = started ? Math.max(0, System.nanoTime() - run.startNanos) : 0;
    return new Counts(
        sum.sent,
        sum.completed,
        sum.failed,
        sum.connections,
        sum.lagNanos,
        elapsed,
        last == Long.MAX_VALUE ? last : run.startUnixNanos + last,
        sum.oldestNanos < 0 ? 0 : Math.max(0, elapsed - sum.oldestNanos));
  }

  /**
   * Returns requests that have been in flight for at least so long, as hits without a response. Any
   * thread but a loop's may call it.
   */
  public List<Hit> pendingFor(long nanos) {
    long since = System.nanoTime() - nanos;
    return loops.stream().flatMap(loop -> loop.pendingSince(since).join().stream()).toList();
  }

  /** Stops sending, and lets the requests in flight finish. Any thread may call it. */
  public void stop() {
    run.stopped = true;
    loops.forEach(Loop::wake);
  }

  /** Stops at once. Requests in flight leave no hit. Any thread may call it. */
  public void abort() {
    run.aborted = true;
    stop();
  }
}
