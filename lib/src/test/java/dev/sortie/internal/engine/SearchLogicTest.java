package dev.sortie.internal.engine;

import static dev.sortie.internal.engine.Simulation.MILLI;
import static dev.sortie.internal.engine.Simulation.SECOND;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.internal.search.Bisection;
import dev.sortie.internal.search.Finding;
import dev.sortie.internal.search.TrialJudge;
import dev.sortie.testing.Samples;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The search's choices and judgements, with the engine on the hand-moved clock and a simulated
 * queue.
 */
class SearchLogicTest {
  private static final List<String> RULES = List.of("p99<200ms", "error_rate<1%");

  private final List<Bisection.Next> trials = new ArrayList<>();

  private Bisection search(double start, double most, Function<Bisection.Next, Finding> trial) {
    Bisection bisection = new Bisection(start, 1, most, 0.05);
    for (Optional<Bisection.Next> next; (next = bisection.next()).isPresent(); ) {
      trials.add(next.get());
      bisection.record(next.get(), trial.apply(next.get()));
    }
    return bisection;
  }

  private static Finding passesIf(boolean holds) {
    return holds ? Finding.PASSED : new Finding("p99<200ms", "");
  }

  /** Runs one trial against a server that takes requests one at a time, so many a second. */
  private static TrialJudge trial(
      Simulation simulation, double capacity, double rate, int seconds) {
    long[] free = {0};
    simulation.server = (seq, now) -> free[0] = Math.max(free[0], now) + (long) (SECOND / capacity);
    TrialJudge judge = new TrialJudge(RULES, rate, seconds * SECOND);
    simulation.run("rate=" + rate + " duration=" + seconds + "s").forEach(judge::add);
    return judge;
  }

  @ParameterizedTest
  @ValueSource(doubles = {37, 200, 333, 790})
  void aQueueIsFoundWithinThePrecisionInTwelveTrials(double capacity) {
    Bisection found =
        search(
            Math.rint(capacity / 4.3),
            1e9,
            next ->
                trial(new Simulation(), capacity, next.rate(), next.isLong() ? 6 : 3)
                    .finding(false));

    assertThat(found.lower()).isBetween(0.95 * capacity, 1.01 * capacity);
    assertThat(found.upper()).isBetween(capacity, 1.05 * found.lower());
    assertThat(found.isConfirmed()).isTrue();
    assertThat(trials).hasSizeLessThanOrEqualTo(12);
  }

  @Test
  void aGrowingQueueFailsThoughItsRulesStillHold() {
    assertThat(trial(new Simulation(), 500, 515, 3).finding(false).cause())
        .isEqualTo(Finding.GROWING);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      p99<1s             | {url: /bad}                            | 0 | no rule covers errors
      p99<1s             | {url: /a, think-time: 1.5s}, {url: /b} | 0 | most iterations cut off
      p99<1s             | {url: /a, think-time: 3s}, {url: /b}   | 0 | no iteration ended
      p99<100ms          | {url: /a}                              | 1 | -max-workers
      throughput>80      | {url: /a}                              | 0 | cannot help
      first_event_p99<1s | {url: /a}                              | 0 | see -stream
      """)
  void aTrialThatWouldMisleadSaysSo(String rule, String steps, int workers, String sentence) {
    Simulation simulation = new Simulation();
    simulation.settings.maxWorkers = workers;
    simulation.server = (seq, now) -> now + 30 * MILLI;
    simulation.responder = request -> request.url.path().equals("/bad") ? "500 " : "200 ";
    TrialJudge judge = new TrialJudge(List.of(rule), 50, 2 * SECOND);
    simulation.run("rate=50 duration=2s", "[{steps: [" + steps + "]}]").forEach(judge::add);
    assertThat(judge.futility().map(List::of).orElseGet(() -> judge.caveats(judge.finding(false))))
        .singleElement()
        .asString()
        .contains(sentence);
  }

  @ParameterizedTest
  @CsvSource({
    "p99<1s, error_rate<1%",
    "throughput>1, error_rate<1%",
    "error_rate<60%, ''",
    "success>40%, ''"
  })
  void quickFailuresFailATrialUnlessARuleAllowsThem(String rule, String cause) {
    Simulation simulation = new Simulation();
    simulation.responder = request -> request.url.path().equals("/bad") ? "503 " : "200 ";
    TrialJudge judge = new TrialJudge(List.of(rule), 50, 2 * SECOND);
    simulation
        .run("rate=50 duration=2s", "[{steps: [{url: /a}, {url: /bad}]}]")
        .forEach(judge::add);
    assertThat(judge.finding(false).cause()).isEqualTo(cause);
  }

  @Test
  void aLateGeneratorIsNotTakenForASlowServer() {
    Simulation simulation = new Simulation();
    simulation.freeze(SECOND, 2 * SECOND);

    assertThat(trial(simulation, 500, 400, 3).finding(false).cause()).isEqualTo(Finding.GENERATOR);
  }

  @Test
  void aTrialIsHopelessOnceItsAllowanceIsSpentOrItsRequestsHang() {
    TrialJudge judge = new TrialJudge(RULES, 100, 10 * SECOND);
    IntStream.range(0, 10)
        .forEach(i -> judge.add(Samples.hit(10L * i, Duration.ofSeconds(1)).build()));
    assertThat(judge.isHopeless(0, 5, 300 * MILLI)).isFalse();
    assertThat(judge.tooFewHits())
        .get()
        .asString()
        .startsWith("10 hits, too few for p99, which needs 459");

    IntStream.range(10, 30)
        .forEach(i -> judge.add(Samples.hit(10L * i, Duration.ofSeconds(1)).build()));
    assertThat(judge.isHopeless(0, 0, 0)).isTrue();
    assertThat(new TrialJudge(RULES, 100, 10 * SECOND).isHopeless(0, 100, SECOND)).isTrue();
  }

  @Test
  void oneFailureByChanceIsRepeatedAndOutvoted() {
    Bisection found = search(100, 1e9, next -> passesIf(next.rate() <= 1000 && trials.size() != 3));

    assertThat(found.lower()).isBetween(950.0, 1000.0);
  }

  @Test
  void shortTrialsThatAreTooKindAreOverturned() {
    Bisection found =
        search(250, 1e9, next -> passesIf(next.rate() <= (next.isLong() ? 900 : 1100)));

    assertThat(found.lower()).isBetween(855.0, 900.0);
    assertThat(found.upper()).isLessThanOrEqualTo(1.05 * found.lower());
  }

  @Test
  void itNeverPassesTheHighestRateAndGoesDownFromAStartThatFails() {
    assertThat(search(100, 333, next -> Finding.PASSED).lower()).isEqualTo(333);
    assertThat(trials).map(Bisection.Next::rate).containsExactly(100.0, 200.0, 333.0, 333.0);
    assertThat(search(5000, 1e9, next -> passesIf(next.rate() <= 70)).lower())
        .isBetween(66.0, 70.0);
    assertThat(search(50, 1e9, next -> passesIf(false)).lower()).isZero();
  }
}
