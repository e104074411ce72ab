package dev.sortie.internal.summary;

import dev.sortie.internal.text.Durations;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Says when the generator ran so late that the load was not the one that was asked for. */
public final class LagVerdict {
  /**
   * Lag below its floor is the jitter of an ordinary machine. Above it, lag matters once it is a
   * tenth of the latency at the same percentile.
   */
  private record Rule(double percentile, long floorMillis, String who) {}

  private static final List<Rule> RULES =
      List.of(
          new Rule(50, 2, "half of the requests went out at least "),
          new Rule(99, 20, "1% of the requests went out at least "),
          new Rule(100, 500, "some requests went out up to "));

  private LagVerdict() {}

  /** Returns one sentence, or null for a healthy run. */
  public static @Nullable String of(Figures figures) {
    for (Rule rule : RULES) {
      Duration lag = Duration.ofNanos(figures.lag.percentile(rule.percentile()));
      if (lag.toMillis() >= rule.floorMillis()
          && lag.toNanos() >= figures.latency.percentile(rule.percentile()) / 10) {
        return "The generator was the limit, as "
            + rule.who()
            + Durations.rounded(lag)
            + " late; try a lower rate, more cores or machines, or a faster reader of its output.";
      }
    }
    return null;
  }
}
