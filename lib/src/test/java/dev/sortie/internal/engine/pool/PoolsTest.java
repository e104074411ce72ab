package dev.sortie.internal.engine.pool;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.internal.protocol.Clock;
import dev.sortie.internal.protocol.Failure;
import dev.sortie.internal.protocol.Settings;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PoolsTest {
  @ParameterizedTest
  @CsvSource({
    "10, 100, 50, TIMEOUT, ''",
    "100, 10, 50, OUT_OF_RESOURCES, ' (the generator is out of local ports)'",
    "100, 100, 0, OUT_OF_RESOURCES, ' (the generator is out of file descriptors)'",
    "10, 100, 0, TIMEOUT, ''"
  })
  void aWaitForOneOfTenConnectionsBlamesTheGeneratorUnlessTheUserSetTheLimit(
      int allowed, int ports, int freeDescriptors, Failure.Kind kind, String detail) {
    PoolLimits limits =
        new PoolLimits(
            allowed,
            allowed,
            new PoolLimits.Resource(ports, "local ports", ""),
            new PoolLimits.Resource(freeDescriptors, "file descriptors", ""),
            (open, waiting) -> 1);
    Pools pools =
        new Pools(new Settings.Builder().build(), null, Clock.SYSTEM, limits, warning -> {});
    assertThat(pools.timeoutWith(10))
        .isEqualTo(new Failure(kind, "timeout waiting for a free connection" + detail));
  }
}
