package dev.sortie.internal.launch.rehearsal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.internal.engine.schedule.Schedule;
import dev.sortie.pacer.Pacer;
import dev.sortie.pacer.Rate;
import org.junit.jupiter.api.Test;

class ExtentTest {
  private static Schedule at(int rate) {
    return Schedule.of(Pacer.constant(Rate.perSecond(rate)));
  }

  @Test
  void onlyALowRateGetsABriefRehearsal() {
    assertThat(Extent.of(at(50), false)).isEqualTo(Extent.BRIEF);
    assertThat(Extent.of(at(500), false)).isEqualTo(Extent.BRIEF);
    assertThat(Extent.of(at(600), false)).isEqualTo(Extent.FULL);
  }

  @Test
  void aVeryHighRateFromTheStartGetsTheLongestRehearsal() {
    assertThat(Extent.of(at(5000), true)).isEqualTo(Extent.MEDIUM);
    assertThat(Extent.of(at(6000), true)).isEqualTo(Extent.INTENSE);
  }

  @Test
  void aShortBurstIsNotALightLoad() {
    assertThat(Extent.of(at(10_000).limitedTo(200), false)).isEqualTo(Extent.FULL);
  }

  @Test
  void aHighRateAfterAQuietStartIsNotALightLoad() {
    Schedule delayed = Schedule.of(request -> 5_000_000_000L + request * 100_000);

    assertThat(Extent.of(delayed, false)).isEqualTo(Extent.FULL);
  }

  @Test
  void aLoadWhoseRateIsNotKnownGetsAFullRehearsal() {
    assertThat(Extent.of(Schedule.of(Pacer.closedLoop()), false)).isEqualTo(Extent.FULL);
    assertThat(Extent.of(at(1).steerable(), false)).isEqualTo(Extent.FULL);
  }

  @Test
  void http1WithoutTlsNeedsLessThanOtherProtocols() {
    assertThat(Extent.of(at(50), true)).isEqualTo(Extent.BRIEF);
    assertThat(Extent.of(at(600), true)).isEqualTo(Extent.MEDIUM);
  }
}
