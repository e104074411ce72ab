package dev.sortie.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sortie.internal.engine.schedule.Schedule;
import dev.sortie.internal.protocol.Settings;
import org.junit.jupiter.api.Test;

class ResourceLimitsTest {
  private static ResourceLimits limits(long heapMebibytes, long freeDescriptors) {
    Settings.Builder settings = new Settings.Builder();
    settings.threads = 2;
    return new ResourceLimits(
        settings.build(),
        Schedule.once().newModel(settings.build()),
        1,
        heapMebibytes << 20,
        freeDescriptors);
  }

  @Test
  void fewDescriptorsStillServeASmallAttackOrAreRefused() {
    assertThat(limits(1024, 30).poolLimits(0).total().connections()).isEqualTo(16);
    assertThatThrownBy(() -> limits(1024, 20)).hasMessageContaining("raise ulimit -n by at least");
  }

  @Test
  void aSmallHeapLimitsConnectionsAndBodies() {
    assertThat(limits(64, 100_000).poolLimits(0).total())
        .matches(total -> total.connections() == 4096 && total.name().equals("memory"));
    assertThat(limits(64, 1000).bodyBytes()).isEqualTo(8 << 20);
    assertThat(limits(8192, 1000).bodyBytes()).isEqualTo(256 << 20);
  }
}
