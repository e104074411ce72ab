package dev.sortie.attack;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.sortie.Attack;
import dev.sortie.Progress;
import dev.sortie.internal.text.Durations;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Keeps one line on the terminal up to date while an attack runs, and removes it at the end. */
final class ProgressLine implements AutoCloseable {
  private static final long INTERVAL_MILLIS = 500;

  private final CountDownLatch closed = new CountDownLatch(1);
  private final @Nullable Consumer<String> status;
  private volatile boolean stopping;

  /** With no consumer of the line it does nothing. */
  ProgressLine(@Nullable Consumer<String> status, Attack attack, Duration planned) {
    this.status = status;
    if (status != null) {
      Thread thread = new Thread(() -> draw(status, attack, planned), "sortie-progress");
      thread.setDaemon(true);
      thread.start();
    }
  }

  private void draw(Consumer<String> to, Attack attack, Duration planned) {
    try {
      RecentRate rate = new RecentRate();
      while (!closed.await(INTERVAL_MILLIS, MILLISECONDS)) {
        Progress now = attack.progress();
        synchronized (this) {
          if (closed.getCount() > 0 && !now.elapsed().isZero()) {
            to.accept(line(now, rate.after(now.elapsed(), now.hits()), planned));
          }
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private String line(Progress now, long rate, Duration planned) {
    if (stopping) {
      return "stopping: "
          + now.inFlight()
          + " in flight"
          + oldest(now)
          + "; Ctrl-C again to abandon them";
    }

    return Durations.format(Duration.ofSeconds(now.elapsed().toSeconds()))
        + (planned.isZero() ? "" : "/" + Durations.format(planned))
        + "  "
        + now.hits()
        + " hits  "
        + rate
        + "/s  "
        + now.failures()
        + " failed  "
        + now.inFlight()
        + " in flight"
        + oldest(now)
        + (now.lag().toMillis() >= 10 ? "  lag " + Durations.rounded(now.lag()) : "");
  }

  private static String oldest(Progress now) {
    long millis = now.oldestInFlight().toMillis();
    return millis == 0
        ? ""
        : ", oldest "
            + Durations.format(Duration.ofMillis(millis < 1000 ? millis : millis / 100 * 100));
  }

  void stopping() {
    stopping = true;
  }

  @Override
  public synchronized void close() {
    closed.countDown();
    if (status != null) {
      status.accept("");
    }
  }
}
