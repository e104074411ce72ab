package dev.sortie.testing;

import java.util.concurrent.locks.LockSupport;

/** Measures how late a sleeping thread wakes, from its creation until it is closed. */
final class PauseDetector implements AutoCloseable {
  private static final long SLEEP_NANOS = 5_000_000;

  private final Thread thread = new Thread(this::watch, "pause-detector");
  private volatile boolean closed;
  private long lastNanos = System.nanoTime();
  private long longestNanos;

  PauseDetector() {
    thread.setDaemon(true);
    thread.start();
  }

  private void watch() {
    do {
      LockSupport.parkNanos(SLEEP_NANOS);
      long now = System.nanoTime();
      longestNanos = Math.max(longestNanos, now - lastNanos - SLEEP_NANOS);
      lastNanos = now;
    } while (!closed);
  }

  /** Call this only after closing. */
  long longestMillis() {
    return longestNanos / 1_000_000;
  }

  @Override
  public void close() throws InterruptedException {
    closed = true;
    thread.join();
  }
}
