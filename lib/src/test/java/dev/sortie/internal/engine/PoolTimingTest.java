package dev.sortie.internal.engine;

import static dev.sortie.internal.engine.Simulation.MILLI;
import static dev.sortie.internal.engine.Simulation.NEVER;
import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

/** The exact times and counts behind what ConnectionsTest shows on real sockets. */
class PoolTimingTest {
  private final Simulation simulation = new Simulation();

  @Test
  void eachRoundOfRequestsQueuesBehindTheOneBefore() {
    simulation.settings.maxConnections = 3;
    simulation.server = (seq, now) -> now + 50 * MILLI;

    // A round is due 3 ms after the one before it, and gets its connections 50 ms after.
    assertThat(simulation.run("rate=1000 requests=30"))
        .hasSize(30)
        .allSatisfy(hit -> assertThat(millis(hit.queued())).isEqualTo(hit.seq() / 3 * 47));
    assertThat(simulation.connections).isEqualTo(3);
  }

  @Test
  void theTimeoutRunsWhileARequestWaitsForAConnectionOrAWorker() {
    simulation.settings.maxWorkers = 2;
    simulation.settings.maxConnections = 1;
    simulation.settings.timeoutNanos = 200 * MILLI;
    simulation.server = (seq, now) -> NEVER;

    assertThat(simulation.run("rate=100 requests=3"))
        .allMatch(hit -> hit.error().equals("timeout waiting for the response"))
        .map(hit -> List.of(millis(hit.lag()), millis(hit.queued()), millis(hit.latency())))
        .containsExactly(List.of(0L, 0L, 200L), List.of(0L, 190L, 200L), List.of(0L, 190L, 200L));
  }

  @Test
  void aSecondBurstFindsOnlyTheIdleConnectionsThatWereAllowed() {
    simulation.settings.maxIdleConnections = 2;
    simulation.server = (seq, now) -> now + 50 * MILLI;

    assertThat(simulation.run("stages=8ms:=1000,600ms:=0,8ms:=1000")).hasSize(16);
    assertThat(simulation.connections).isEqualTo(8 + 6);
  }

  @Test
  void aBurstThatCanReuseNoConnectionIsDialledInOneTurn() {
    simulation.settings.keepAlive = false;
    simulation.connectNanos = 2 * MILLI;
    simulation.server = (seq, now) -> now + 10 * MILLI;
    simulation.freeze(-MILLI, 60 * MILLI);

    assertThat(simulation.run("rate=1000 requests=50"))
        .hasSize(50)
        .allSatisfy(hit -> assertThat(hit.latency()).isEqualTo(Duration.ofMillis(12)));
  }

  private static long millis(Duration time) {
    return Math.round(time.toNanos() / 1e6);
  }
}
