package dev.sortie.internal.engine;

import static dev.sortie.internal.engine.Simulation.MILLI;
import static dev.sortie.internal.engine.Simulation.NEVER;
import static dev.sortie.internal.engine.Simulation.SECOND;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.hit.Hit;
import dev.sortie.internal.engine.schedule.Schedule;
import dev.sortie.internal.engine.schedule.Shard;
import dev.sortie.internal.engine.workload.Workload;
import dev.sortie.internal.protocol.Failure;
import dev.sortie.internal.text.Timestamps;
import dev.sortie.pacer.Pacer;
import dev.sortie.pacer.Rate;
import dev.sortie.target.Target;
import dev.sortie.target.Targets;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Pacing, stalls, timeouts, pools and back-pressure at a rate, on the simulated clock. */
class OpenLoopTest {
  private final Simulation simulation = new Simulation();

  @Test
  void eachRequestGoesOutWhenItIsDue() {
    List<Hit> hits = simulation.run("rate=100 duration=1h");
    assertThat(hits)
        .hasSize(360_000)
        .allMatch(
            hit ->
                hit.timestamp().equals(Simulation.START.plusMillis(10 * hit.seq()))
                    && hit.lag().toNanos() == 1
                    && hit.latency().toNanos() == MILLI);
    assertThat(simulation.connections).isEqualTo(1);
    assertThat(Simulation.shortfalls(hits)).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 2})
  void aStalledServerShowsInEveryRequestThatWasDue(int maxWorkers) {
    simulation.settings.maxWorkers = maxWorkers;
    simulation.server = (seq, now) -> now >= 500 * MILLI ? Math.max(now, 1500 * MILLI) : now;
    List<Hit> hits = simulation.run("rate=200 duration=3s");
    assertThat(hits).hasSize(600).allMatch(hit -> hit.lag().toMillis() == 0);
    assertThat(hits.subList(100, 300))
        .allMatch(hit -> hit.latency().toMillis() == 1500 - 5 * hit.seq());
    assertThat(hits).filteredOn(hit -> hit.latency().toMillis() > 100).hasSize(180);
    assertThat(hits.get(120).queued().toMillis()).isEqualTo(maxWorkers == 0 ? 0 : 900);
  }

  @Test
  void aTimeoutCountsTheWaitsAndNamesTheLast() {
    simulation.settings.timeoutNanos = SECOND;
    simulation.settings.maxConnections = 1;
    simulation.server = (seq, now) -> NEVER;
    assertThat(simulation.run("rate=10 requests=3"))
        .map(hit -> hit.latency().toMillis() + " " + hit.queued().toMillis() + " " + hit.error())
        .containsExactly(
            "1000 0 timeout waiting for the response",
            "1000 900 timeout waiting for the response",
            "1000 900 timeout waiting for the response");
  }

  @Test
  void aConnectionThatNeverOpensIsNamed() {
    simulation.settings.timeoutNanos = SECOND;
    simulation.connectNanos = 5 * SECOND;
    assertThat(simulation.run("rate=1 requests=1"))
        .map(hit -> hit.connect().toMillis() + " " + hit.error())
        .containsExactly("1000 timeout connecting");
  }

  @Test
  void requestsQueueForALimitedPoolInTheirOrder() {
    simulation.settings.maxConnections = 2;
    simulation.connectNanos = 3 * MILLI;
    simulation.server = (seq, now) -> now + 100 * MILLI;
    assertThat(simulation.run("rate=100 requests=5"))
        .map(
            hit ->
                hit.connect().toMillis()
                    + " "
                    + hit.queued().toMillis()
                    + " "
                    + hit.latency().toMillis())
        .containsExactly("3 0 103", "3 0 103", "0 83 183", "0 83 183", "0 163 263");
    assertThat(simulation.connections).isEqualTo(2);
  }

  @Test
  void connectionsAreReplacedAtTheirAge() {
    simulation.settings.maxConnectionAgeNanos = SECOND;
    simulation.run("rate=10 duration=5s");
    assertThat(simulation.connections).isEqualTo(5);
  }

  @Test
  void aFreezeShowsAsLagAndLosesNothing() {
    simulation.freeze(505 * MILLI, 800 * MILLI);
    List<Hit> hits = simulation.run("rate=100 duration=1s");
    assertThat(hits)
        .hasSize(100)
        .allMatch(
            hit ->
                hit.lag().toMillis()
                        == (hit.seq() > 50 && hit.seq() < 80 ? 800 - 10 * hit.seq() : 0)
                    && hit.latency().toMillis() == 1);
  }

  @Test
  void aFreezePastTheEndIsCounted() {
    simulation.freeze(1515 * MILLI, 6500 * MILLI);
    assertThat(Simulation.shortfalls(simulation.run("rate=100 duration=5s")))
        .containsExactly("152 of 500 requests");
    assertThat(simulation.warnings)
        .singleElement()
        .asString()
        .startsWith(
            "348 of the 500 requests that were due were not sent: the generator could not keep up");
  }

  @Test
  void aSlowReaderShowsAsLagAndStretchesNoLatency() {
    simulation.body = new byte[60_000];
    CompletableFuture<Void> reads = new CompletableFuture<>();
    Semaphore read = new Semaphore(0);
    simulation.consumer =
        hit -> {
          reads.join();
          read.release();
        };
    // Stops the clock until the reader has caught up.
    simulation.at(
        2500 * MILLI,
        () -> {
          reads.complete(null);
          read.acquireUninterruptibly((int) simulation.engine().counts().completed());
        });
    List<Hit> hits = simulation.run("rate=500 requests=400");
    assertThat(hits)
        .hasSize(400)
        .allMatch(hit -> hit.latency().toMillis() == 1 && hit.body().length == 60_000);
    assertThat(hits)
        .as("16 MiB of hits, and then a pause")
        .filteredOn(hit -> hit.lag().toMillis() == 0)
        .hasSizeBetween(278, 282);
    assertThat(hits.get(399).lag().toMillis()).isBetween(2500L - 798, 2510L - 798);
  }

  @Test
  void stoppingDrainsAndAbortingDoesNot() {
    for (boolean abort : List.of(false, true)) {
      Simulation run = new Simulation();
      run.server = (seq, now) -> now + 200 * MILLI;
      run.at(
          505 * MILLI,
          () -> {
            if (abort) {
              run.engine().abort();
            } else {
              run.engine().stop();
            }
          });
      assertThat(run.run("rate=100 duration=30s")).hasSize(abort ? 31 : 51);
    }
  }

  @Test
  void aLateShardJoinsWithoutABurst() {
    Schedule schedule =
        Schedule.of(Pacer.constant(Rate.perSecond(200)))
            .endingAt(62 * SECOND)
            .forShard(Shard.of(1, 2), Timestamps.unixNanos(Simulation.START) - 60 * SECOND);
    List<Hit> hits =
        simulation.run(
            Workload.of(Targets.of(Target.get("http://localhost/")), simulation.settings.build()),
            schedule);
    assertThat(hits).hasSize(200).allMatch(hit -> hit.seq() > 12_000 && hit.lag().toNanos() == 1);
    assertThat(simulation.warnings)
        .containsExactly(
            "started 1m0s late, and joined the schedule there; the 6000 requests that were due before were not sent");
    assertThat(Simulation.shortfalls(hits)).contains("200 of 6200 requests in shard 1/2");
  }

  @Test
  void aRunThatIsKilledWhileRequestsHangIsNotTakenForAFilteredOne() {
    simulation.server = (seq, now) -> seq % 5 == 4 ? now + MILLI : NEVER;
    simulation.at(4 * SECOND, () -> simulation.engine().abort());
    assertThat(Simulation.shortfalls(simulation.run("rate=50 duration=3s")))
        .containsExactly("30 of 150 requests, without the slow ones that were in flight");
  }

  @Test
  void theManifestSurvivesTheLossOfTheWarmUp() {
    simulation.at(1795 * MILLI, () -> simulation.engine().abort());
    assertThat(
            Simulation.shortfalls(
                simulation.run("rate=50 duration=5s warmup=1s").stream()
                    .filter(hit -> hit.stage().isEmpty())
                    .toList()))
        .containsExactly("40 of 300 requests");
  }

  @Test
  void requestsBehindAHungServerFitTheHeap() {
    simulation.settings.maxConnections = 1;
    simulation.settings.timeoutNanos = 0;
    simulation.server = (seq, now) -> NEVER;
    simulation.at(20 * SECOND, () -> simulation.engine().abort());
    simulation.run("rate=100000 duration=20s");
    assertThat(simulation.engine().counts().sent())
        .isEqualTo(Math.min(1_000_000, Runtime.getRuntime().maxMemory() / 4 / 512));
    assertThat(simulation.warnings)
        .anyMatch(warning -> warning.startsWith("sending pauses: as many requests were waiting"));
  }

  @Test
  void aFailureThatIsReadPastTheDeadlineIsATimeout() {
    simulation.settings.timeoutNanos = SECOND;
    simulation.failure = Failure.connection("connection reset by peer");
    simulation.server = (seq, now) -> now + 900 * MILLI;
    simulation.freeze(800 * MILLI, 1200 * MILLI);
    assertThat(simulation.run("rate=2 requests=2"))
        .map(Hit::error)
        .containsExactly("timeout waiting for the response", "connection reset by peer");
  }
}
