package dev.sortie.internal.engine;

import static dev.sortie.internal.engine.Simulation.MILLI;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.sortie.hit.Hit;
import dev.sortie.internal.figure.IterationCounts;
import dev.sortie.internal.figure.Summary;
import dev.sortie.internal.figure.SummaryOptions;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Branches, loops and polls on the hand-moved clock. The server answers after a millisecond. */
class FlowTest {
  private static final String LIST =
      "{\"rows\":[{\"id\":7},{\"id\":\"a/b\"}],\"n\":9,\"zip\":\"02134\",\"text\":\"42\",\"trick\":\"1 or ok\",\"none\":[],\"o\":{\"p\":1.50}}";

  private final Simulation simulation = new Simulation();
  private final List<String> sent = new ArrayList<>();
  private int polls;

  @BeforeEach
  void answer() {
    simulation.responder =
        request -> {
          sent.add((request.url.path() + " " + new String(request.body.bytes(), UTF_8)).strip());
          return switch (request.url.path()) {
            case "/job" ->
                ++polls < 3 ? "200 {\"state\":\"busy\"}" : "200 {\"state\":\"done\",\"result\":5}";
            case "/gone" -> "404 ";
            default -> "200 " + LIST;
          };
        };
  }

  private void keepBodiesAndAnswer(String body) {
    simulation.responder =
        request -> {
          sent.add(new String(request.body.bytes(), UTF_8));
          return "200 " + body;
        };
  }

  private List<Hit> once(String steps) {
    return simulation.run("requests=1", "[{name: s, steps: [" + steps + "]}]");
  }

  @Test
  void branchesAndLoopsNestAndTheLastHitEndsTheIteration() {
    List<Hit> hits =
        once(
            """
        {url: /list, extract: {ids: {json: "$.rows[*].id", pick: all}, n: $.n}, think-time: 1s},
        {for-each: ids, as: id, steps: [{url: "/row/{{id}}"}, {if: "{{id}} == 7", url: /seven}]},
        {if: "{{n}} > 10", steps: [{url: /many}], else: [{repeat: 2, as: i, steps: [{url: "/few/{{i}}"}]}]},
        {chance: 0%, steps: [{url: /never}]}""");

    assertThat(sent).containsExactly("/list", "/row/7", "/seven", "/row/a%2Fb", "/few/0", "/few/1");
    assertThat(hits).map(Hit::iteration).containsExactly("", "", "", "", "", "completed");
    assertThat(hits.get(5).iterationTime()).isBetween(Duration.ofMillis(6), Duration.ofMillis(7));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      {{n}} < 10                     | true
      {{n}} == 9.0                   | true
      {{text}} >= {{n}}              | true
      {{zip}} == 2134                | false
      {{trick}} == 1                 | false
      {{n}} == {{trick}}             | false
      {{ids}} contains 7             | true
      {{ids}} contains a             | false
      {{digits}} contains 42         | true
      {{none}} exists                | false
      status == 200 and $.n == {{n}} | true
      """)
  void conditionsCompareNumbersAsNumbersAndValuesStayValues(String condition, boolean holds) {
    once(
        """
        {url: /list, extract: {n: $.n, text: $.text, zip: $.zip, trick: $.trick, none: {json: $.none, pick: all, default: []},
          ids: {json: "$.rows[*].id", pick: all}, digits: {regex: '[0-9]+', pick: all}}},
        {if: "%s", url: /yes}"""
            .formatted(condition));

    assertThat(sent.contains("/yes")).isEqualTo(holds);
  }

  @Test
  void aPollWaitsBetweenTriesAndExtractsFromTheLast() {
    List<Hit> hits =
        once(
            """
        {url: /job, until: '$.state == "done"', every: 50ms, at-most: 5, extract: {r: $.result}, checks: [$.result == 5]},
        {url: "/result/{{r}}"}""");

    assertThat(hits)
        .allMatch(Hit::succeeded)
        .map(Simulation::millis)
        .containsExactly(0L, 51L, 102L, 103L);
    assertThat(sent).endsWith("/result/5");
  }

  @Test
  void aPollThatGivesUpFailsItsLastHitAndEndsTheIteration() {
    List<Hit> hits =
        once("{name: wait, url: /job, until: $.state == done, at-most: 2}, {url: /after}");

    assertThat(hits)
        .map(Hit::error)
        .containsExactly("", "polling gave up after 2 tries: until $.state == done");
    assertThat(hits.get(1).failedStep()).isEqualTo("wait");
  }

  @Test
  void anIterationThatHasFailedIsNotJustCutOff() {
    Summary summary = new Summary(new SummaryOptions());
    simulation
        .run(
            "rate=10 duration=2s",
            "[{steps: [{url: /gone}, {url: /gone, think-time: 1s}, {url: /list}]}, {steps: [{url: /list, think-time: 1s}, {url: /list}]}]")
        .forEach(summary::add);
    IterationCounts counts = summary.iterationsOf(null);
    assertThat(List.of(counts.completed(), counts.failed(), counts.cutOff()))
        .containsExactly(5L, 10L, 5L);
  }

  @Test
  void aWholeListKeepsItsEmptyItems() {
    keepBodiesAndAnswer("{\"a\":[1,null,\"\"]}");
    once("{url: /, extract: {a: {json: $.a, pick: all}}}, {url: /, json: '{{a}}'}");
    assertThat(sent).endsWith("[1,null,\"\"]");
  }

  @Test
  void aJsonBodyKeepsTheTypesOfItsValues() {
    simulation.top = "variables: {count: 3, code: '3', list: [1, x]}";
    List<Hit> hits =
        once(
            """
        {url: /list, extract: {n: $.n, text: $.text, zip: $.zip, o: $.o, d: {header: X-No, default: false}}},
        {url: /buy, json: {a: ["{{n}}", "{{text}}", "{{zip}}", "{{o}}", "{{d}}"], "k{{n}}": "n={{n}} \\"", b: [42, "42", 007, null, true],
          c: ["{{seq}}", "{{count}}", "{{code}}", "{{list}}"]}}""");

    assertThat(sent.get(1))
        .isEqualTo(
            "/buy {\"a\":[9,\"42\",\"02134\",{\"p\":1.50},false],\"k9\":\"n=9 \\\"\",\"b\":[42,\"42\",\"007\",null,true],\"c\":[0,3,\"3\",[1,\"x\"]]}");
    assertThat(hits.get(1).method()).isEqualTo("POST");
  }

  @Test
  void everyKindOfExtractorCanPickAll() {
    keepBodiesAndAnswer("<a href=1>x</a><a href=2>y</a>");
    once(
        "{url: /, extract: {a: {css: a, attribute: href, pick: all}, b: {regex: '>(\\w)<', pick: all}, c: {css: p, default: ''}}}, {url: /, json: ['{{a}}', '{{b}}', '{{c}}']}");

    assertThat(sent).endsWith("[[\"1\",\"2\"],[\"x\",\"y\"],\"\"]");
  }

  @Test
  void randomChoicesFollowTheSeedAndEmptyIterationsLeaveTheRunWhole() {
    String scenarios =
        "[{steps: [{chance: 20%, steps: [{url: /list, extract: {id: {json: '$.rows[*].id', pick: random}}}, {url: '/row/{{id}}'}]}]}]";
    List<Hit> hits = simulation.run("rate=100 requests=1000 seed=4", scenarios);
    Simulation again = new Simulation();
    again.responder = request -> "200 " + LIST;

    assertThat(hits.size() / 2).isBetween(160, 240);
    assertThat(sent).contains("/row/7", "/row/a%2Fb");
    assertThat(again.run("rate=100 requests=1000 seed=4", scenarios))
        .map(Hit::url)
        .isEqualTo(hits.stream().map(Hit::url).toList());
    assertThat(Simulation.shortfalls(hits)).isEmpty();
    assertThat(Simulation.shortfalls(hits.subList(0, hits.size() * 3 / 4))).hasSize(1);
  }

  @Test
  void expectNamesAllThatCountsAsSuccess() {
    List<Hit> hits =
        simulation.run(
            "requests=1 expect=2xx,404",
            "[{steps: [{url: /gone}, {url: /list, expect: [404]}, {url: /gone, expect: 200}]}]");

    assertThat(hits)
        .map(hit -> hit.succeeded() + hit.error())
        .containsExactly("true", "falseunexpected status 200; expected 404", "false404 Not Found");
  }

  @Test
  void aStepsOwnTimeoutHoldsAmongLongerOnes() {
    simulation.server = (seq, now) -> Simulation.NEVER;
    List<Hit> hits =
        simulation.run(
            "rate=100 requests=2",
            "[{steps: [{url: /a, timeout: 0.5s}]}, {steps: [{url: /b, timeout: 20ms}]}]");

    assertThat(hits).map(hit -> hit.latency().toNanos() / MILLI).containsExactly(500L, 20L);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      {url: /list, extract: {n: $.n}}, {for-each: n, url: /a}                          | for-each n: it is not a list
      {url: /list}, {repeat: 1000000, steps: [{repeat: 99, steps: [{chance: 0, url: /a}]}]} | without a request
      {url: /list, extract: {n: {json: $.x, default: 10001}}}, {repeat: '{{n}}', url: /a} | more than 10000 rounds
      """)
  void aLoopThatCannotRunFailsTheHitBeforeIt(String steps, String error) {
    assertThat(once(steps))
        .singleElement()
        .satisfies(hit -> assertThat(hit.error()).contains(error));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      {chance: 50%, url: /a, extract: {x: $.x}}, {url: '/{{x}}'}                       | may not be set here
      {chance: 50%, url: /a, extract: {x: $.x}, else: [{url: '/{{x}}'}]}               | may not be set here
      {for-each: [1], as: x, url: /a}, {url: '/{{x}}'}                                 | may not be set here
      {if: status == 200, url: /a}                                                     | there may be none yet
      {if: '{{seq}} > 1', repeat: 2, url: /a}                                          | cannot go with 'if'
      {url: /a, every: 1s}                                                             | it needs 'until'
      {repeat: 2, steps: [{url: /a}], checks: [ok]}                                    | cannot go with 'steps'
      {url: /a, until: ok, at-most: 0}                                                 | from 1 to 1000000
      {url: /a, expect: 4}                                                             | expected statuses
      """)
  void aFaultIsRefusedWithItsLine(String steps, String message) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> once(steps))
        .withMessageContainingAll("plan: line 2", message);
  }
}
