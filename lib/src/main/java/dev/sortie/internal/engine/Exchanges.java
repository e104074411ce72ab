package dev.sortie.internal.engine;

import dev.sortie.hit.Hit;
import dev.sortie.internal.wire.Request;

/** The requests that one loop has taken up and not yet recorded: their workers and deadlines. */
final class Exchanges {
  final Run run;
  final Pools pools;
  final KeptBody.Budget bodies;

  private final Recorder recorder;
  private final Tally tally;
  private final int maxWorkers;
  private final int maxOpen;

  /** In the order taken up, which with one timeout for all is the order of their deadlines. */
  private final Chain<Exchange> open = new Chain<>();

  private final Chain<Exchange> awaitingWorker = new Chain<>();

  Exchanges(Run run, int loop, Pools pools, Recorder recorder, Tally tally) {
    this.run = run;
    this.pools = pools;
    this.recorder = recorder;
    this.tally = tally;
    maxWorkers = run.allowance.workers(loop);
    maxOpen = run.allowance.exchanges(loop);
    bodies = new KeptBody.Budget(run.allowance.bodyBytes(), run.settings.maxBody, run.outbox);
  }

  boolean hasFreeWorker() {
    return open.size() - awaitingWorker.size() < maxWorkers;
  }

  boolean isFull() {
    return open.size() >= maxOpen;
  }

  int size() {
    return open.size();
  }

  long completed() {
    return tally.completed;
  }

  /** Starts a request's clock, whether or not it can be sent now. */
  void takeUp(long seq, Request request, long nowNanos, long lagNanos) {
    Exchange exchange = new Exchange(this, seq, request, nowNanos, lagNanos);
    boolean free = hasFreeWorker() && awaitingWorker.size() == 0;
    open.addLast(exchange.deadlineNode);
    tally.sent++;
    tally.lagNanos = lagNanos;
    if (free) {
      pools.submit(exchange, nowNanos);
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
    long timeout = run.settings.timeoutNanos;
    for (Exchange oldest;
        timeout > 0
            && (oldest = open.first()) != null
            && nowNanos - oldest.startNanos >= timeout; ) {
      oldest.timeOut(oldest.queueNode.isIn(awaitingWorker), nowNanos);
    }
  }

  long nanosToDeadline(long nowNanos) {
    Exchange oldest = open.first();
    return oldest == null || run.settings.timeoutNanos == 0
        ? Long.MAX_VALUE
        : run.settings.timeoutNanos - (nowNanos - oldest.startNanos);
  }

  void record(Hit hit, Unpacking.Need unpacking, long nowNanos) {
    tally.completed++;
    tally.failed += hit.succeeded() ? 0 : 1;
    recorder.record(hit, unpacking, nowNanos);
  }
}
