package dev.sortie.internal.sink;

import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** Runs a task at an interval, on a thread of its own, while the calling thread does other work. */
public record Ticker(String threadName, Duration interval, Runnable tick) {
  /** Does some work, and returns its result once the last tick has ended. */
  public <T> T during(Supplier<T> work) {
    CountDownLatch done = new CountDownLatch(1);
    Thread thread = new Thread(() -> tickUntil(done), threadName);
    thread.setDaemon(true);
    thread.start();
    try {
      return work.get();
    } finally {
      synchronized (done) {
        done.countDown();
      }
    }
  }

  private void tickUntil(CountDownLatch done) {
    try {
      while (!done.await(interval.toNanos(), TimeUnit.NANOSECONDS)) {
        synchronized (done) {
          if (done.getCount() > 0) {
            tick.run();
          }
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
