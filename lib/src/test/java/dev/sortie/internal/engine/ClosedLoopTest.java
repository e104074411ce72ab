package dev.sortie.internal.engine;

import static dev.sortie.internal.engine.Simulation.MILLI;
import static dev.sortie.internal.engine.Simulation.SECOND;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.hit.Hit;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Users, their pauses and their caps, on the simulated clock. */
class ClosedLoopTest {
  private static final String THREE_STEPS =
      "[{steps: [{url: /a, think-time: 1s}, {url: /b, think-time: 1s}, {url: /c}]}]";

  private final Simulation simulation = new Simulation();

  @BeforeEach
  void answerInTenMilliseconds() {
    simulation.server = (seq, now) -> now + 10 * MILLI;
  }

  @Test
  void eachUserSendsWhenItsLastRequestHasEnded() {
    List<Hit> hits = simulation.run("users=5 duration=1s");
    assertThat(hits)
        .hasSize(500)
        .allMatch(hit -> Simulation.millis(hit) == hit.seq() / 5 * 10 && hit.lag().isZero());
    assertThat(simulation.connections).isEqualTo(5);
  }

  @Test
  void aUserThinksAfterEachRequest() {
    List<Hit> hits = simulation.run("users=1 think-time=2s duration=5s");
    assertThat(hits).map(Simulation::millis).containsExactly(0L, 2010L, 4020L);
    assertThat(Simulation.shortfalls(hits)).isEmpty();
  }

  @Test
  void aRateCapsTheUsersAndUnusedTurnsAreLost() {
    simulation.server = (seq, now) -> now + (seq == 1 ? 350 : 10) * MILLI;
    assertThat(simulation.run("users=1 rate=10 duration=800ms"))
        .map(Simulation::millis)
        .containsExactly(0L, 100L, 450L, 500L, 600L, 700L);
  }

  @Test
  void stagesBringUsersAndTakeThemAway() {
    List<Hit> hits = simulation.run("user-stages=1s:=1:one,1s:=6:six,1s:=0:none");
    assertThat(hits.stream().collect(Collectors.groupingBy(Hit::stage, Collectors.counting())))
        .isEqualTo(Map.of("one", 100L, "six", 600L));
    assertThat(Simulation.shortfalls(hits)).isEmpty();
  }

  @Test
  void theWarmUpDoesNotCountTowardsTheLimit() {
    assertThat(
            simulation.run("users=2 warmup=100ms requests=7").stream()
                .collect(Collectors.groupingBy(Hit::stage, Collectors.counting())))
        .isEqualTo(Map.of("warmup", 20L, "", 7L));
  }

  @Test
  void aFreezeIsNotTakenForASlowServer() {
    simulation.freeze(1505 * MILLI, 6500 * MILLI);
    assertThat(Simulation.shortfalls(simulation.run("users=2 duration=5s")))
        .singleElement()
        .asString()
        .matches("1\\.50\\ds of 5s");
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 4, 5})
  void usersWhoThinkHideNoEarlyEndAndFakeNone(int seed) {
    String load = "users=10 think-time=100ms-8s duration=8s seed=" + seed;
    assertThat(Simulation.shortfalls(simulation.run(load))).isEmpty();
    Simulation killed = new Simulation();
    killed.at(1500 * MILLI, () -> killed.engine().abort());
    assertThat(Simulation.shortfalls(killed.run(load)))
        .singleElement()
        .asString()
        .endsWith(" of 8s");
  }

  @ParameterizedTest
  @ValueSource(strings = {"users=10 requests=10", "rate=20 requests=10"})
  void iterationsThatWereToFinishMustFinish(String load) {
    List<Hit> whole = simulation.run(load, THREE_STEPS);
    assertThat(Simulation.shortfalls(whole)).isEmpty();
    Simulation stopped = new Simulation();
    stopped.at(SECOND + 500 * MILLI, () -> stopped.engine().stop());
    assertThat(Simulation.shortfalls(stopped.run(load, THREE_STEPS)))
        .containsExactly("0 of 10 iterations came to their end");
  }

  @Test
  void anIterationThatEndsEarlyTakesThePausesThatItSkips() {
    assertThat(
            simulation.run(
                "users=1 duration=3s",
                "[{steps: [{url: /a, extract: {x: $.x}}, {url: /b, think-time: 1s}]}]"))
        .map(Simulation::millis)
        .containsExactly(0L, 1010L, 2020L);
  }

  @Test
  void usersWhoAreTakenAwaySendNothingUntilTheyAreBack() {
    assertThat(
            simulation
                .run("user-stages=1s:=3:all,1s:=1:one,1s:=2:two", "[{steps: [{url: '/{{user}}'}]}]")
                .stream()
                .collect(
                    Collectors.groupingBy(
                        Hit::stage,
                        Collectors.mapping(
                            hit -> hit.url().replaceAll(".*/", ""), Collectors.toSet()))))
        .isEqualTo(
            Map.of("all", Set.of("0", "1", "2"), "one", Set.of("0"), "two", Set.of("0", "1")));
  }

  @ParameterizedTest
  @CsvSource({"users=2, 500, true", "users=2, 300000, false", "rate=1000000, 500, false"})
  void sendsAreGatheredOnlyByAClosedLoopThatNeverWaits(
      String load, long answerNanos, boolean gathered) {
    simulation.server = (seq, now) -> now + answerNanos;

    simulation.run(load + " duration=10ms");

    assertThat(simulation.wasSaturated).isEqualTo(gathered);
  }
}
