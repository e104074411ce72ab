package dev.sortie.internal.engine;

import dev.sortie.hit.Hit;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The requests that one loop has taken up and not yet recorded: their workers and deadlines. */
final class Exchanges {
  /** Listing more would hold the loop up. */
  private static final int MOST_PENDING_SHOWN = 2000;

  final Run run;
  final Pools pools;
  final KeptBody.Budget bodies;

  private final Recorder recorder;
  private final LoopCounters tally;
  private final int maxWorkers;

  /** In the order taken up, which with one timeout for all is the order of their deadlines. */
  private final IntrusiveList<Exchange> open = new IntrusiveList<>();

  private final IntrusiveList<Exchange> awaitingWorker = new IntrusiveList<>();

  Exchanges(Run run, int loop, Pools pools, Recorder recorder, LoopCounters tally) {
    this.run = run;
    this.pools = pools;
    this.recorder = recorder;
    this.tally = tally;
    maxWorkers = run.allowance.workers(loop);

    bodies = new KeptBody.Budget(run.allowance.bodyBytes(), run.settings.maxBody, run.outbox);
  }

  private boolean hasFreeWorker() {
    return open.size() - awaitingWorker.size() < maxWorkers;
  }

  int size() {
    return open.size();
  }

  long completed() {
    return tally.completed;
  }

  /** Starts a request's clock, whether or not it can be sent now. */
  void takeUp(Exchange exchange) {
    boolean free = hasFreeWorker() && awaitingWorker.size() == 0;
    open.addLast(exchange.deadlineNode);
    tally.sent++;
    tally.lagNanos = exchange.lagNanos();
    if (free) {
      pools.submit(exchange, exchange.startNanos);
    } else {
      awaitingWorker.addLast(exchange.queueNode);
    }
  }

  /** Gives freed workers to the requests that have waited longest. */
  void admit() {
    for (Exchange next; hasFreeWorker() && (next = awaitingWorker.first()) != null; ) {
      next.queueNode.leave();
      pools.submit(next, System.nanoTime());
    }
  }

  void expire(long nowNanos) {
    for (Exchange oldest; (oldest = open.first()) != null && oldest.isOverdue(nowNanos); ) {
      oldest.timeOut(oldest.queueNode.isIn(awaitingWorker), nowNanos);
    }
  }

  long nanosToDeadline(long nowNanos) {
    Exchange oldest = open.first();
    return oldest == null || run.settings.timeoutNanos == 0
        ? Long.MAX_VALUE
        : run.settings.timeoutNanos - (nowNanos - oldest.startNanos);
  }

  /** When the oldest open request was taken up, from the start; -1 if none is open. */
  long oldestNanos() {
    Exchange oldest = open.first();
    return oldest == null ? -1 : Math.max(0, oldest.startNanos - run.startNanos);
  }

  /**
   * Returns the oldest open requests that were taken up before a reading of the clock, as
   * unfinished hits.
   */
  List<Hit> pendingSince(long nanos) {
    return open.first(MOST_PENDING_SHOWN).stream()
        .filter(each -> each.startNanos - nanos <= 0)
        .map(each -> run.outbox.redacted(each.pending()))
        .toList();
  }

  void countUnsent() {
    tally.sent++;
    tally.completed++;
  }

  void countEnded() {
    tally.completed++;
  }

  void record(Hit hit, Unpacking.@Nullable Need unpacking, long nowNanos) {
    tally.failed += hit.succeeded() ? 0 : 1;
    recorder.record(hit, unpacking, nowNanos);
  }
}
