package dev.sortie.internal.engine.schedule;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class InFlightLimiterTest {
  private static final long WINDOW = 2_000_000;

  private final InFlightLimiter governor = new InFlightLimiter();
  private long now = 100 * WINDOW;
  private long due;
  private long completed;
  private int ceiling = governor.ceiling(now, due, 1000, completed);

  /** Runs windows at the ceiling, in each of which the loop idles and covers so much of it. */
  private int after(int windows, double idle, double covered, int responses) {
    for (int i = 0; i < windows; i++) {
      governor.idled((long) (idle * WINDOW));
      now += WINDOW;
      due += (long) (covered * WINDOW);
      completed += responses;
      ceiling = governor.ceiling(now, due, ceiling, completed);
    }
    return ceiling;
  }

  @Test
  void aLoopOnTimeHasNoCeiling() {
    assertThat(ceiling).isEqualTo(1000);
    assertThat(governor.ceiling(now, now - 100_000, 1000, 0)).isEqualTo(Integer.MAX_VALUE);
  }

  @Test
  void aLoopThatCannotKeepUpFallsToTheLowest() {
    assertThat(after(30, 0.1, 0.3, 100)).isEqualTo(64);
  }

  @Test
  void aStalledServerGetsItsLoadAllTheSame() {
    assertThat(after(3, 0.9, 0, 0)).isEqualTo(8000);
  }

  @Test
  void aSlowServerGetsMoreWhileTheLoopCouldCatchUp() {
    assertThat(after(2, 0.3, 0.9, 100)).isEqualTo(1562);
  }
}
