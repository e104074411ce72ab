package dev.sortie.internal.engine;

import static dev.sortie.internal.engine.Simulation.MILLI;
import static dev.sortie.internal.engine.Simulation.SECOND;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.hit.Hit;
import java.util.List;
import org.junit.jupiter.api.Test;

/** A rate that is changed during the run, on the hand-moved clock. */
class SteeringTest {
  private final Simulation simulation = new Simulation();

  private void set(long nanos, double rate) {
    simulation.at(nanos, () -> simulation.engine().setRate(rate));
  }

  @Test
  void aChangeGoesOnFromTheFractionReachedAndZeroPauses() {
    set(1500 * MILLI, 10);
    set(1800 * MILLI, 0);
    set(5 * SECOND, 2);
    List<Hit> hits = simulation.run("rate=1 duration=6s rate-from=-");

    assertThat(hits)
        .map(Simulation::millis)
        .containsExactly(0L, 1000L, 1550L, 1650L, 1750L, 5250L, 5750L);
    assertThat(hits.stream().map(Hit::stage).distinct()).containsExactly("1", "2: 10/s", "4: 2/s");
    assertThat(hits).allMatch(hit -> hit.lag().toNanos() < 10_000);
  }

  @Test
  void whatWasDueBeforeAChangeKeepsItsLag() {
    simulation.freeze(50 * MILLI, 350 * MILLI);
    set(340 * MILLI, 0);

    assertThat(simulation.run("rate=10 duration=1s rate-from=-"))
        .map(hit -> hit.lag().toMillis())
        .containsExactly(0L, 250L, 150L, 50L);
  }

  @Test
  void withoutARateItWaitsForOneAndStillKeepsItsCount() {
    set(3 * SECOND, 100);
    List<Hit> hits = simulation.run("rate=0 requests=200 rate-from=-");

    assertThat(hits).hasSize(200).first().extracting(Simulation::millis).isEqualTo(3000L);
    assertThat(Simulation.shortfalls(hits.subList(0, 100))).containsExactly("100 of 200 requests");
  }
}
