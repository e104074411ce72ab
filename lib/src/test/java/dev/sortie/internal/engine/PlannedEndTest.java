package dev.sortie.internal.engine;

import static dev.sortie.internal.engine.Simulation.MILLI;
import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.mapping;
import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.hit.Hit;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What a run has sent when it ends as it was planned to. */
class PlannedEndTest {
  private final Simulation simulation = new Simulation();

  @ParameterizedTest
  @ValueSource(
      strings = {
        "users=2 think-time=700ms duration=1s",
        "user-stages=200ms:=2,600ms:=0",
        "users=2 rate=1 duration=600ms",
        "rate=0 warmup=100ms requests=50",
        "stages=200ms:=50,300ms:=0 warmup=100ms",
        "pace=linear rate=100 slope=-500"
      })
  void itIsWholeHoweverQuietItsEnd(String flags) {
    List<Hit> hits = simulation.run(flags);

    assertThat(hits).isNotEmpty();
    assertThat(Simulation.shortfalls(hits)).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"rate=200, 80", "users=3, 120", "rate=0, 200"})
  void theWarmUpDoesNotCountTowardsRequests(String load, long inWarmUp) {
    simulation.settings.workers = 5;
    simulation.server = (seq, now) -> now + 10 * MILLI;

    assertThat(
            simulation.run(load + " warmup=400ms requests=7").stream()
                .collect(groupingBy(Hit::stage, counting())))
        .isEqualTo(Map.of("warmup", inWarmUp, "", 7L));
  }

  @Test
  void eachStageHasAsManyDifferentUsersAsItAsksFor() {
    List<Hit> hits =
        simulation.run(
            "user-stages=600ms:=1:one,200ms:=0:none,600ms:=6:six think-time=20ms",
            "[{steps: [{url: '/{{user}}'}]}]");

    assertThat(hits.stream().collect(groupingBy(Hit::stage, mapping(Hit::url, toSet()))))
        .containsOnlyKeys("one", "six")
        .hasEntrySatisfying("one", urls -> assertThat(urls).hasSize(1))
        .hasEntrySatisfying("six", urls -> assertThat(urls).hasSize(6));
  }
}
