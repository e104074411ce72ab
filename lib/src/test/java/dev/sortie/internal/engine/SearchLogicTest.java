package dev.sortie.internal.engine;

import static dev.sortie.internal.engine.Simulation.MILLI;
import static dev.sortie.internal.engine.Simulation.SECOND;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.hit.Hit;
import dev.sortie.hit.StreamFigures;
import dev.sortie.internal.engine.schedule.CappedPacer;
import dev.sortie.internal.engine.schedule.Schedule;
import dev.sortie.internal.engine.workload.Workload;
import dev.sortie.internal.figure.Figure;
import dev.sortie.internal.search.Bisection;
import dev.sortie.internal.search.Finding;
import dev.sortie.internal.search.TrialJudge;
import dev.sortie.internal.sink.Hits;
import dev.sortie.internal.text.Audience;
import dev.sortie.pacer.Pacer;
import dev.sortie.pacer.Rate;
import dev.sortie.target.Target;
import dev.sortie.target.Targets;
import dev.sortie.testing.Samples;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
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
    return holds ? Finding.PASSED : Finding.broke("p99<200ms", "");
  }

  /** Runs one trial against a server that takes requests one at a time, so many a second. */
  private static TrialJudge trial(
      Simulation simulation, double capacity, double rate, int seconds) {
    long[] free = {0};
    simulation.server = (seq, now) -> free[0] = Math.max(free[0], now) + (long) (SECOND / capacity);
    TrialJudge judge = new TrialJudge(RULES, rate, seconds * SECOND, Audience.COMMAND);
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
      p99<20ms           | {url: /a}                              | 1 | -max-workers
      throughput>80      | {url: /a}                              | 0 | cannot help
      first_event_p99<1s | {url: /a}                              | 0 | see -stream
      """)
  void aTrialThatWouldMisleadSaysSo(String rule, String steps, int workers, String sentence) {
    Simulation simulation = new Simulation();
    simulation.settings.maxWorkers = workers;
    simulation.server = (seq, now) -> now + 30 * MILLI;
    simulation.responder = request -> request.url.path().equals("/bad") ? "500 " : "200 ";
    TrialJudge judge = new TrialJudge(List.of(rule), 50, 2 * SECOND, Audience.COMMAND);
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
    TrialJudge judge = new TrialJudge(List.of(rule), 50, 2 * SECOND, Audience.COMMAND);
    simulation
        .run("rate=50 duration=2s", "[{steps: [{url: /a}, {url: /bad}]}]")
        .forEach(judge::add);
    assertThat(judge.finding(false).cause()).isEqualTo(cause);
  }

  private static Finding judged(
      Simulation simulation, String rule, int rate, int seconds, String steps) {
    TrialJudge judge = new TrialJudge(List.of(rule), rate, seconds * SECOND, Audience.COMMAND);
    simulation
        .run("rate=" + rate + " duration=" + seconds + "s", "[{steps: [" + steps + "]}]")
        .forEach(judge::add);
    return judge.finding(false);
  }

  /** One request in so many goes to a queue that takes 5% too few, and the rest are quick. */
  @ParameterizedTest
  @CsvSource({"2, /, at p90", "20, /orders, for GET /orders"})
  void quickRequestsDoNotHideAGrowingQueue(int every, String url, String where) {
    Simulation simulation = new Simulation();
    long[] free = {0};
    simulation.server =
        (seq, now) ->
            seq % every != 0
                ? now + MILLI
                : (free[0] = Math.max(free[0], now) + every * 5_250_000L);
    TrialJudge judge = new TrialJudge(List.of("p99<2s"), 200, 6 * SECOND, Audience.COMMAND);
    for (Hit hit : simulation.run("rate=200 duration=6s")) {
      judge.add(
          hit.seq() % every == 0 ? hit.toBuilder().url("http://localhost" + url).build() : hit);
    }
    assertThat(judge.finding(false).detail()).endsWith(where);
  }

  @ParameterizedTest
  @CsvSource({"49, ''", "53, growing latency", "59, growing latency"})
  void aQueueThatGrowsInStairsIsSeen(int rate, String cause) {
    Simulation simulation = new Simulation();
    long[] free = new long[100];
    simulation.server =
        (seq, now) -> free[(int) (seq % 100)] = Math.max(free[(int) (seq % 100)], now) + 2 * SECOND;

    assertThat(judged(simulation, "p99<4s", rate, 6, "{url: /}").cause()).isEqualTo(cause);
  }

  @Test
  void slowerStepsThatBeginLaterAreNoGrowth() {
    TrialJudge judge = new TrialJudge(List.of("p99<2s"), 60, 10 * SECOND, Audience.COMMAND);
    for (int millis = 0; millis < 10_000; millis += 16) {
      for (int step = 1; step <= 1 + millis / 3000; step++) {
        judge.add(
            Samples.hit(millis, Duration.ofMillis(100L * step))
                .step(step)
                .label("s" + step)
                .build());
      }
    }
    assertThat(judge.finding(false)).isEqualTo(Finding.PASSED);
  }

  @Test
  void chanceIsSeldomTakenForGrowth() {
    Random random = new Random(1);
    int growing = 0;
    for (int trial = 0; trial < 40; trial++) {
      TrialJudge judge = new TrialJudge(List.of("p99<1m"), 100, 4 * SECOND, Audience.COMMAND);
      for (int i = 0; i < 400; i++) {
        Duration latency = Duration.ofNanos((long) (1e8 * Math.exp(random.nextGaussian())));
        judge.add(
            Samples.hit(10L * i, latency).url("http://localhost/" + "abcd".charAt(i % 4)).build());
      }
      growing += judge.finding(false).passed() ? 0 : 1;
    }
    assertThat(growing).isLessThanOrEqualTo(2);
  }

  @ParameterizedTest
  @CsvSource({
    "p99<200ms, 3, 62, generator",
    "p99<200ms, 3, 90, generator",
    "p99<40ms, 3, 62, p99<40ms",
    "lag_p99<1ns, 0, 10, generator"
  })
  void aLimitOfWorkersOrOnLagIsTheGenerators(String rule, int workers, int rate, String cause) {
    Simulation simulation = new Simulation();
    simulation.settings.maxWorkers = workers;
    simulation.server = (seq, now) -> now + 50 * MILLI;

    assertThat(judged(simulation, rule, rate, 3, "{url: /}").cause()).isEqualTo(cause);
  }

  /** Three seconds at 100/s, with the generator frozen from 995 to 1455 ms. */
  private static List<Hit> stalledUnder(double maxRate) {
    Simulation simulation = new Simulation();
    simulation.freeze(995 * MILLI, 1455 * MILLI);
    return simulation.run(
        Workload.of(Targets.of(Target.get("http://localhost/")), simulation.settings.build()),
        Schedule.of(new CappedPacer(Pacer.constant(Rate.perSecond(100)), 100, maxRate))
            .endingAt(3 * SECOND));
  }

  @Test
  void aStallIsMadeUpForAtTheHighestRateAndNotAtOnce() {
    List<Long> sent = stalledUnder(200).stream().map(hit -> (long) Simulation.millis(hit)).toList();

    assertThat(sent).hasSize(300);
    assertThat(sent).filteredOn(at -> at == 1455).hasSize(12);
    assertThat(sent).filteredOn(at -> at > 1455 && at <= 1655).hasSize(40);
  }

  @Test
  void aStallIsNotMadeUpForBeyondTheRoomThatIsGiven() {
    List<Hit> hits = stalledUnder(100);
    TrialJudge judge = new TrialJudge(RULES, 100, 3 * SECOND, Audience.COMMAND);
    hits.forEach(judge::add);

    assertThat(hits).hasSize(259).filteredOn(hit -> Simulation.millis(hit) == 1455).hasSize(5);
    assertThat(judge.finding(true))
        .isEqualTo(Finding.generator("41 requests were not sent in time"));
  }

  @Test
  void aTrialThatOneStallMadeVoidIsRunAgain() {
    Bisection found =
        search(100, 100, next -> trials.size() == 1 ? Finding.generator("") : Finding.PASSED);

    assertThat(found.lower()).isEqualTo(100);
    assertThat(trials).hasSize(3);
  }

  @ParameterizedTest
  @CsvSource({"true, generator", "false, error_rate<1%"})
  void aLackOfResourcesIsKnownByItsKindAndNotByItsWords(boolean outOfResources, String cause) {
    TrialJudge judge = new TrialJudge(RULES, 100, SECOND, Audience.COMMAND);
    Hit hit =
        Samples.hit(0, Duration.ofMillis(1))
            .code(500)
            .error(outOfResources ? "any words" : "500 the generator is out of order")
            .build();
    Hits.recordOf(hit).outOfResources = outOfResources;
    judge.add(hit);

    assertThat(judge.finding(false).cause()).isEqualTo(cause);
  }

  @Test
  void adviceToTheLibraryNamesOptionsAndNotFlags() {
    Simulation simulation = new Simulation();
    simulation.settings.maxWorkers = 3;
    simulation.server = (seq, now) -> now + 50 * MILLI;
    TrialJudge judge = new TrialJudge(RULES, 90, 3 * SECOND, Audience.LIBRARY);
    simulation.run("rate=90 duration=3s").forEach(judge::add);

    assertThat(judge.finding(false).detail()).endsWith("raise max-workers or max-connections");
  }

  /** Of 200 hits, every tenth takes 300 ms and is stretched, and so many others are slow too. */
  @ParameterizedTest
  @CsvSource({
    "p99<200ms, 0, 200, generator",
    "max<200ms, 0, 200, generator",
    "first_event_p99<200ms, 0, 200, generator",
    "p99<200ms, 9, 200, p99<200ms",
    "p99<5ms, 0, 200, p99<5ms",
    "p99<200ms, 0, 503, p99<200ms",
    "p99<1s, 0, 503, error_rate<1%",
    "p99<1s, 0, 200, ''"
  })
  void aFailureThatOnlyStretchedHitsCauseIsVoid(String rule, int slow, int code, String cause) {
    TrialJudge judge = new TrialJudge(List.of(rule), 100, 2 * SECOND, Audience.COMMAND);
    for (int i = 0; i < 200; i++) {
      boolean stretched = i % 10 == 9;
      Duration time = Duration.ofMillis(stretched || i < slow ? 300 : 10);
      judge.add(
          Samples.hit(10L * i, time)
              .stretched(stretched)
              .code(stretched ? code : 200)
              .error(stretched && code != 200 ? "503 Busy" : "")
              .stream(new StreamFigures(1, time, Duration.ZERO, 0, Duration.ZERO, false))
              .build());
    }

    assertThat(judge.finding(false).cause()).isEqualTo(cause);
    assertThat(
            judge
                .finding(false)
                .detail()
                .equals("it was paused, which may have stretched 20 of 200 requests"))
        .isEqualTo(cause.equals(Finding.GENERATOR));
  }

  @ParameterizedTest
  @CsvSource({"true, 0s, generator", "true, 1s, generator", "false, 0s, iteration_max<200ms"})
  void aStretchedStepExcusesItsIteration(boolean stretched, String warmup, String cause) {
    Simulation simulation = new Simulation();
    simulation.server = (seq, now) -> now + (seq == 60 && now < 1300 * MILLI ? 400 : 10) * MILLI;
    TrialJudge judge =
        new TrialJudge(
            List.of("iteration_max<200ms"),
            50,
            SECOND * (warmup.equals("0s") ? 2 : 1),
            Audience.COMMAND);
    for (Hit hit :
        simulation.run(
            warmup.equals("0s") ? "rate=50 duration=2s" : "rate=50 duration=1s warmup=1s",
            "[{steps: [{url: /a}, {url: /b}]}]")) {
      judge.add(hit.toBuilder().stretched(stretched && hit.latency().toMillis() > 100).build());
    }

    assertThat(judge.finding(false).cause()).isEqualTo(cause);
  }

  @Test
  void aVoidTrialNamesTheLongestLagThoughFewRequestsHadIt() {
    TrialJudge judge = new TrialJudge(RULES, 100, 4 * SECOND, Audience.COMMAND);
    for (int i = 0; i < 400; i++) {
      judge.add(
          Samples.hit(10L * i, Duration.ofMillis(5))
              .lag(Duration.ofMillis(i == 200 ? 700 : 1))
              .build());
    }

    assertThat(judge.finding(false))
        .isEqualTo(Finding.generator("it sent requests up to 700ms behind schedule"));
  }

  @ParameterizedTest
  @CsvSource({"2s, false", "500ms, true"})
  void theRequestsASecondAreOfThePartOfATrialThatRan(String ran, boolean endedEarly) {
    Simulation simulation = new Simulation();
    simulation.server = (seq, now) -> now + MILLI;
    TrialJudge judge = new TrialJudge(RULES, 10, 2 * SECOND, Audience.COMMAND);
    simulation
        .run("rate=10 duration=" + ran, "[{steps: [{url: /a}, {url: /b}, {url: /c}]}]")
        .forEach(judge::add);

    assertThat(judge.isHopeless(endedEarly ? 2 * SECOND : 0, 0, 0)).isEqualTo(endedEarly);
    assertThat(judge.requestRate()).isEqualTo(30);
  }

  @Test
  void aLateGeneratorIsNotTakenForASlowServer() {
    Simulation simulation = new Simulation();
    simulation.freeze(SECOND, 2 * SECOND);

    assertThat(trial(simulation, 500, 400, 3).finding(false).cause()).isEqualTo(Finding.GENERATOR);
  }

  @Test
  void aTrialIsHopelessOnceItsAllowanceIsSpentOrItsRequestsHang() {
    TrialJudge judge = new TrialJudge(RULES, 100, 10 * SECOND, Audience.COMMAND);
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
    assertThat(new TrialJudge(RULES, 100, 10 * SECOND, Audience.COMMAND).isHopeless(0, 100, SECOND))
        .isTrue();
  }

  /** Streams of a second, with a token every 20 ms, keep 20 requests in flight at all times. */
  @ParameterizedTest
  @CsvSource({"per_token_p99<200ms, '', false", "p99<200ms, p99<200ms, true"})
  void longStreamsBreakARuleOnLatencyButNotOneOnTheTimeForEachToken(
      String rule, String cause, boolean seemsToHang) {
    Simulation simulation = new Simulation();
    simulation.body = "data: {\"choices\":[{\"delta\":{\"content\":\"a\"}}]}\n\n".getBytes(UTF_8);
    simulation.eventsAfter = IntStream.rangeClosed(1, 50).mapToObj(i -> 20L * i * MILLI).toList();

    TrialJudge judge = new TrialJudge(List.of(rule), 20, 3 * SECOND, Audience.COMMAND);

    assertThat(judge.isHopeless(0, 20, SECOND)).isEqualTo(seemsToHang);
    simulation.run("rate=20 duration=3s stream=llm stream-events=50").forEach(judge::add);

    assertThat(judge.summary.total.streams.times(Figure.PER_TOKEN).max()).isEqualTo(20 * MILLI);
    assertThat(judge.finding(false).cause()).isEqualTo(cause);
  }

  @Test
  void aGrowingQueueIsPutDownOnlyToARuleOnATimeThatIncludesTheWait() {
    List<String> rules = List.of("per_token_p99<50ms", "max_gap_p99<1s", "first_event_p99<1s");

    assertThat(
            new TrialJudge(rules, 20, SECOND, Audience.COMMAND)
                .latencyRule()
                .map(rule -> rule.text))
        .contains("first_event_p99<1s");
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
