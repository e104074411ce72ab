package dev.sortie.attack;

import dev.sortie.command.Shell;
import dev.sortie.internal.launch.Conclusion;
import dev.sortie.internal.launch.Launch;
import dev.sortie.internal.launch.Status;
import dev.sortie.internal.sink.Ticker;
import dev.sortie.internal.text.Durations;
import java.time.Duration;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * Shows how far a launch has come. On a terminal it keeps one line up to date and removes it at the
 * end. Elsewhere it prints a line every two seconds.
 */
final class ProgressLine {
  private final Shell shell;
  private final Launch launch;
  private final RecentRate rate = new RecentRate();
  private volatile boolean stopping;

  ProgressLine(Shell shell, Launch launch) {
    this.shell = shell;
    this.launch = launch;
  }

  /** Shows the progress while the launch runs. */
  Conclusion during(Supplier<Conclusion> run, boolean waitsForStart) {
    if (!shell.isTerminal(Shell.Stream.ERR)) {
      return new Ticker("sortie-progress", Duration.ofSeconds(2), () -> show(shell::warn))
          .during(run);
    } else if (waitsForStart) {
      shell.status("waiting for -start-at");
    }
    try {
      return new Ticker("sortie-progress", Duration.ofMillis(500), () -> show(shell::status))
          .during(run);
    } finally {
      shell.status("");
    }
  }

  private void show(Consumer<String> lines) {
    Status now = launch.status();
    if (!now.elapsed().isZero()) {
      lines.accept(line(now));
    }
  }

  private String line(Status now) {
    String inFlight = now.inFlight() + " in flight" + oldest(now);
    if (stopping) {
      return "stopping: " + inFlight + "; Ctrl-C again to abandon them";
    }
    Duration elapsed = now.elapsed();
    Duration lag = now.lag();
    return String.join(
            "  ",
            Durations.format(Duration.ofSeconds(elapsed.toSeconds()))
                + (launch.length().isZero() ? "" : "/" + Durations.format(launch.length())),
            now.hits() + " hits",
            rate.after(elapsed, now.hits()) + "/s",
            now.failures() + " failed",
            inFlight)
        + (lag.toMillis() >= 10 ? "  lag " + Durations.rounded(lag) : "");
  }

  private static String oldest(Status now) {
    long millis = now.oldestInFlight().toMillis();
    long shown = millis < 1000 ? millis : millis / 100 * 100;
    return millis == 0 ? "" : ", oldest " + Durations.format(Duration.ofMillis(shown));
  }

  void stopping() {
    stopping = true;
  }
}
