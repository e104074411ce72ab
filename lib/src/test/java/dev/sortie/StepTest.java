package dev.sortie;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Steps that are made in Java, as a dry run shows them. Nothing is sent. */
class StepTest {
  private static final Step GET = Step.get("/");

  private static Plan plan(Step step) {
    return Plan.of(Scenario.named("s").step(step))
        .with("base-url", "http://localhost")
        .with("requests", "1");
  }

  private static String preview(Plan plan) {
    try (Attacker attacker = Attacker.builder().build()) {
      return attacker.preview(plan, warning -> {});
    }
  }

  static Stream<Arguments> wrongPlans() {
    String step = "scenario 's', step 1";
    return Stream.of(
        arguments(plan(Step.of("G T", "/")), step + ": method: 'G T' is not a method"),
        arguments(plan(GET.timeout(Duration.ofSeconds(-1))), step + ": timeout: a duration "),
        arguments(
            plan(GET.thinkTime(Duration.ofSeconds(2), Duration.ZERO)),
            step + ": think-time: the shorter"),
        arguments(plan(GET.body("a").form("b", "c")), step + ": form: a step has one body"),
        arguments(plan(GET.extract("a", Map.of("jsn", "$"))), step + ": unknown key 'jsn'"),
        arguments(plan(GET.otherwise(GET)), step + ": else: it needs 'chance' or 'if'"),
        arguments(
            plan(GET.until("ok", Duration.ZERO, 0)),
            step + ": at-most: expected a whole number from 1"),
        arguments(plan(Step.repeat(2, GET).check("ok")), step + ": checks: it is for a request"),
        arguments(plan(Step.repeat(2)), step + ": steps: there must be at least one"),
        arguments(plan(Step.chance(2, GET)), step + ": chance: "),
        arguments(
            plan(Step.repeat(2, GET, GET.redirects(-2))), step + ", step 2: redirects: expected"),
        arguments(
            plan(GET).withSetup(GET.expect(4)), "the setup, step 1: expect: expected statuses"),
        arguments(plan(GET).with(Login.of(GET).sessions(0)), "the log-in: sessions: expected"),
        arguments(plan(GET).with(Login.of()), "the log-in: steps: there must be at least one"),
        arguments(
            Plan.of(Scenario.named("s").step(GET).weight(0)), "scenario 's': weight: a weight is"),
        arguments(Plan.of().withTeardown(GET), "the plan: teardown: the plan has no scenarios"));
  }

  @ParameterizedTest
  @MethodSource("wrongPlans")
  void aFaultIsThrownOnlyWhenThePlanIsUsedAndNamesItsPlace(Plan plan, String message) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> preview(plan))
        .withMessageStartingWith(message);
  }

  @Test
  void aLaterValueTakesThePlaceOfAnEarlierOne() {
    Step step =
        GET.timeout(Duration.ofSeconds(-1))
            .form("a", "1")
            .form("b", "2")
            .header("X-Kept", "1")
            .header("X-Dropped", "1")
            .timeout(Duration.ofSeconds(1))
            .form("a", "3")
            .header("X-Kept", "2")
            .header("X-Dropped", "");

    assertThat(preview(plan(step)))
        .contains("\nX-Kept: 2\n", "\na=3&b=2\n")
        .doesNotContain("X-Kept: 1", "X-Dropped");
  }

  @Test
  void aPlanKeepsTheJsonThatItWasMadeWith() {
    Map<String, Integer> body = new HashMap<>(Map.of("n", 1));
    Plan plan = plan(GET.json(body));
    body.put("n", 2);

    assertThat(preview(plan)).contains("{\"n\":1}");
  }
}
