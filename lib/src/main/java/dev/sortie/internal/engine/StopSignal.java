package dev.sortie.internal.engine;

/** Tells a run's loops to end early. Any thread may use it. */
final class StopSignal {
  private volatile boolean stopped;
  private volatile boolean aborted;

  /** No more requests are taken up. */
  void stop() {
    stopped = true;
  }

  /** Requests in flight are given up too. */
  void abort() {
    aborted = true;
    stopped = true;
  }

  boolean isStopped() {
    return stopped;
  }

  boolean isAborted() {
    return aborted;
  }
}
