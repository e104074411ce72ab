package dev.sortie.internal.figure;

import dev.sortie.internal.text.Durations;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What the generator's lateness means for a run.
 *
 * @param limited whether it held the load down; otherwise it was late, and still sent the load
 */
public record LagVerdict(boolean limited, String sentence) {
  /**
   * Lag below its floor is the jitter of an ordinary machine. Above it, lag matters once it is a
   * tenth of the wait for an answer at the same percentile.
   */
  private record Level(double percentile, long floorMillis, String who) {}

  private static final List<Level> LEVELS =
      List.of(
          new Level(50, 2, "half of the requests went out at least "),
          new Level(99, 20, "1% of the requests went out at least "),
          new Level(100, 500, "some requests went out up to "));

  private static final String ADVICE =
      "; try a lower rate, more cores or machines, or a faster reader of its output.";

  /** Returns null for a healthy run. */
  public static @Nullable LagVerdict of(Summary summary) {
    Figures figures = summary.total;
    boolean missed = summary.runs.missed() > figures.requests() / 100;
    LagVerdict verdict = null;
    for (Level level : LEVELS) {
      long lag = figures.lag.percentile(level.percentile());
      long latency = figures.latency.percentile(level.percentile());
      if (lag < level.floorMillis() * 1_000_000
          || lag < Math.min(latency, firstEvent(figures, level.percentile())) / 10) {
        continue;
      }
      String late = level.who() + Durations.rounded(Duration.ofNanos(lag)) + " late";
      if (summary.runs.inputWaitNanos() >= figures.lag.max() / 2) {
        return new LagVerdict(
            true,
            "The input was the limit: its targets came too slowly, so "
                + late
                + "; feed them faster, or lower the rate.");
      }
      // Lag that is a twentieth of the run lowers its rate by as much.
      // A brief stall delays a hundredth of the requests, and lowers nothing.
      boolean lasting = level.percentile() == 50 || lag >= 500_000_000;
      if (missed
          || (lasting && lag >= latency)
          || (lag >= 500_000_000 && lag >= figures.duration() / 20)) {
        return new LagVerdict(true, "The generator was the limit, as " + late + ADVICE);
      }
      if (verdict == null) {
        verdict =
            new LagVerdict(
                false, "The generator was late too, as " + late + "; it still sent the load.");
      }
    }
    String unsent = summary.runs.missed() + " requests that were due were not sent.";
    return verdict == null && missed
        ? new LagVerdict(true, "The generator was the limit, as " + unsent)
        : verdict;
  }

  /**
   * The wait for an answer from streams, whose latency is only how long they lasted; endless if
   * there are none.
   */
  private static long firstEvent(Figures figures, double percentile) {
    DurationStats times = figures.streams.times(Figure.FIRST_EVENT);
    return times.count() == 0 ? Long.MAX_VALUE : times.percentile(percentile);
  }

  /** Returns the sentence, or none for a healthy run. */
  public static Stream<String> sentence(Summary summary) {
    return Stream.ofNullable(of(summary)).map(LagVerdict::sentence);
  }

  /** Whether less load was offered than was asked for. */
  public static boolean isLimited(Summary summary) {
    LagVerdict verdict = of(summary);
    return verdict != null && verdict.limited;
  }
}
