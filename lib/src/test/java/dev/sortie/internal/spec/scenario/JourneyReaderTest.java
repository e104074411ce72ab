package dev.sortie.internal.spec.scenario;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.sortie.internal.protocol.stream.StreamOptions;
import dev.sortie.internal.spec.plan.PlanFile;
import dev.sortie.testing.Samples;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class JourneyReaderTest {
  private static JourneyDraft draft(String yaml) {
    return JourneyReader.read(PlanFile.read("plan", yaml), Path.of("absent", "plan.yaml"));
  }

  private static FlowSpec step(String yaml) {
    return draft("\nscenarios: [{steps: [" + yaml + "]}]")
        .finish()
        .scenarios()
        .get(0)
        .steps()
        .get(0);
  }

  @Test
  void theSchemaGivesExactlyTheKeysThatAreRead() throws IOException {
    JsonNode schema =
        new ObjectMapper().readTree(Samples.ROOT.resolve("docs/plan.schema.json").toFile());

    assertThat(schema.get("properties").fieldNames()).toIterable().containsAll(JourneyReader.KEYS);
    Map.of(
            "/properties/login", JourneyReader.LOGIN_KEYS,
            "/$defs/scenario", JourneyReader.SCENARIO_KEYS,
            "/$defs/step", FlowReader.KEYS,
            "/$defs/step/properties/extract/additionalProperties/anyOf/1", ExtractionSpec.KEYS,
            "/$defs/part/anyOf/1", RequestReader.PART_KEYS)
        .forEach(
            (pointer, keys) ->
                assertThat(schema.at(pointer + "/properties").fieldNames())
                    .toIterable()
                    .as(pointer)
                    .containsExactlyInAnyOrderElementsOf(keys));
  }

  @Test
  void everyFileIsListedWithItsKeyAndLineThoughNoneExists() {
    Journeys journeys =
        draft(
                """
                setup: [{url: /, body-file: setup.json}]
                login: {steps: [{url: /, multipart: {a: text, b: [{file: one.png}, {file: two.png}]}}]}
                teardown: [{until: ok, url: /, body-file: ../last}]
                scenarios:
                - steps: [{url: /, body: no file}]
                - steps:
                  - chance: 0%
                    steps: [{repeat: 0, url: /, body-file: then}]
                    else: [{url: /, body-file: else}]
                """)
            .finish();

    assertThat(journeys.files())
        .map(file -> file.place() + " " + file.key() + " " + file.path())
        .containsExactly(
            "plan: line 1 body-file " + Path.of("absent/setup.json"),
            "plan: line 2 file " + Path.of("absent/one.png"),
            "plan: line 2 file " + Path.of("absent/two.png"),
            "plan: line 3 body-file " + Path.of("absent/../last"),
            "plan: line 8 body-file " + Path.of("absent/then"),
            "plan: line 9 body-file " + Path.of("absent/else"));
  }

  @Test
  void theValuesOfARequestAreTyped() {
    RequestSpec request =
        (RequestSpec)
            step(
                "{url: /, method: put, think-time: 1s-2s, timeout: 5ms, redirects: -1, stream: sse, stream-for: 1s, stream-events: 3, stream-idle: 2s}");

    assertThat(request.method()).isEqualTo("PUT");
    assertThat(request.think()).isEqualTo(new ThinkTime(1_000_000_000, 2_000_000_000));
    assertThat(request.overrides())
        .isEqualTo(
            new RequestSpec.Overrides(
                null,
                5_000_000L,
                -1,
                false,
                StreamOptions.Kind.SSE,
                1_000_000_000L,
                3L,
                2_000_000_000L));
  }

  @Test
  void aPollOnOneRequestHasThatAsItsBodyAndTriesThirtyTimesASecondApart() {
    FlowSpec.Poll poll = (FlowSpec.Poll) step("{url: /job, until: ok}");

    assertThat(FlowSpec.requests(poll.body()))
        .map(request -> request.url().value())
        .containsExactly("/job");
    assertThat(poll.atMost()).isEqualTo(30);
    assertThat(poll.every()).isEqualTo(ThinkTime.parse("1s"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          {url: /, method: 'G T'}                          | method: 'G T' is not a method such as GET
          {url: /, timeout: -1s}                           | timeout: a duration cannot be negative
          {url: /, stream-events: -1}                      | stream-events: it must be 0 or more
          {url: /, json: 1, body: a}                       | json: a step has one body, and this one has body already
          {url: /, greeting: true, body: a}                | greeting: a step that reads the greeting sends no body
          {url: /, multipart: {a: {type: b}}}              | a: a part has either a 'file' or a 'value'
          {url: /, multipart: {a: {file: '{{seq}}'}}}      | file: it cannot have a placeholder
          {url: /, extract: {a: {json: $.a, header: A}}}   | a: expected one of json, header, css or regex, as in {json: $.token}
          {url: /, extract: {a: {regex: a, attribute: b}}} | attribute: it needs css
          {url: /, chance: 101%}                           | chance: expected a share from 0% to 100%
          {url: /, as: a}                                  | as: it needs 'for-each' or 'repeat'
          {if: ok, steps: []}                              | steps: there must be at least one
          """)
  void aFaultNamesItsLineAndKey(String yaml, String message) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> step(yaml))
        .withMessage("plan: line 2: " + message);
  }

  @Test
  void aPartThatIsWrongCanStillBeReplaced() {
    JourneyDraft draft = draft("setup: [{uri: /}]\nscenarios: [{steps: [{url: /}]}]");

    assertThatIllegalArgumentException()
        .isThrownBy(draft::finish)
        .withMessageContaining("unknown key 'uri'");
    assertThat(draft.withSetup(List::of).finish().scenarios()).hasSize(1);
  }
}
