package dev.sortie.internal.scenario.template;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.sortie.internal.spec.plan.PlanFile;
import dev.sortie.internal.spec.plan.PlanNode;
import dev.sortie.internal.spec.scenario.Data;
import java.io.IOException;
import java.net.URLDecoder;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** How placeholders are found, and how a value is escaped by where it stands. */
class TemplateTest {
  private static final String AWKWARD = "a b/é\"'<&\\.";
  private final TemplateScope scope = new TemplateScope(Map.of("HOST", "[::1]:80"), null, 1);

  private IterationValues with(Object value) {
    scope.extracts("v", false);
    IterationValues values = scope.values(0, 0);
    values.keep("v", Value.of(value));
    return values;
  }

  private String fill(String text, Syntax syntax, Object value) {
    IterationValues values = with(value);
    return Template.of(text, syntax, scope).text(values);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          TEXT        | <{{v}}>             | <a b/é"'<&\\.>
          URL         | http://h/{{v}}      | http://h/a%20b%2F%C3%A9%22%27%3C%26%5C.
          URL         | {{v}}/x             | a b/é"'<&\\./x
          URL         | http://h/{{raw v}}  | http://h/a b/é"'<&\\.
          URL         | ws://{{env HOST}}/x | ws://[::1]:80/x
          URL         | ws://{{env HOST}}@h | ws://%5B%3A%3A1%5D%3A80@h
          FORM        | k=1&l={{v}}         | k=1&l=a%20b%2F%C3%A9%22%27%3C%26%5C.
          FORM_FIELD  | 1&2{{seq}}          | 1%2620
          JSON        | ["{{v}}"]           | ["a b/é\\"'<&\\\\."]
          JSON        | ["\\"", {{v}}]      | ["\\"", "a b/é\\"'<&\\\\."]
          JSON_STRING | "{{seq}}            | \\"0
          XML         | <a>{{v}}</a>        | <a>a b/é&#x22;&#x27;&#x3C;&#x26;\\.</a>
          PART_NAME   | "{{v}}              | %22a b/é%22'<&\\.
          JSON_PATH   | $.{{v}}.id          | $['a b/é\\"\\'<&\\\\.'].id
          JSON_PATH   | $[{{seq}}]          | $[0]
          REGEX       | ^{{v}}$             | ^a\\x20b\\x2Fé\\x22\\x27\\x3C\\x26\\x5C\\x2E$
          """)
  void aValueIsEscapedByWhereItStands(Syntax syntax, String text, String expected) {
    assertThat(fill(text, syntax, AWKWARD)).isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource({
    "42, 42",
    "-1.5e3, -1.5e3",
    "true, true",
    "null, null",
    "007, '\"007\"'",
    "1 2, '\"1 2\"'"
  })
  void outsideJsonsQuotesOnlyAScalarStaysBare(String value, String expected) {
    assertThat(fill("[{{v}}]", Syntax.JSON, value)).isEqualTo("[" + expected + "]");
  }

  @Test
  void anyTextComesBackFromARealParser() throws IOException {
    Random random = new Random(7);
    ObjectMapper json = new ObjectMapper();
    for (int i = 0; i < 200; i++) {
      String value = new String(random.ints(12, 0, 0x100).toArray(), 0, 12);

      assertThat(json.readTree(fill("[\"{{v}}\"]", Syntax.JSON, value)).get(0).asText())
          .isEqualTo(value);
      assertThat(URLDecoder.decode(fill("{{v}}", Syntax.FORM, value), UTF_8)).isEqualTo(value);
    }
  }

  @Test
  void bracesThatAreNoPlaceholderStayText() {
    assertThat(fill("{{{ v }}: {{\"{{\"}}}", Syntax.TEXT, "k")).isEqualTo("{k: {{}");
    assertThat(Template.literal("{{v}}").text(with(1))).isEqualTo("{{v}}");
  }

  @Test
  void dataBecomesJsonInWhichALonePlaceholderKeepsItsType() {
    IterationValues values = with(List.of(1, "b"));
    PlanNode data =
        PlanFile.yaml(
            "plan", "{a: '{{v}}', 'k{{seq}}': 'is {{v}}', b: [7, '7', 07, ~, '{{seq}}']}");

    assertThat(Template.json(Data.of(data), scope).text(values))
        .isEqualTo("{\"a\":[1,\"b\"],\"k0\":\"is [1,\\\"b\\\"]\",\"b\":[7,\"7\",\"07\",null,0]}");
  }

  @ParameterizedTest
  @CsvSource({
    "application/problem+JSON, x, JSON",
    "'', ' {\"a\":1}', JSON",
    "'', [1], JSON",
    "'', {{seq}}, BINARY",
    "text/plain, [1], BINARY",
    "text/xml, x, XML",
    "application/x-www-form-urlencoded, x, FORM"
  })
  void aBodysSyntaxComesFromItsTypeOrElseItsStart(String type, String body, Syntax expected) {
    assertThat(Syntax.ofBody(type, body)).isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          a{{seq          | is not closed by }}
          {{uuuid}}       | the nearest is uuid
          {{data.name}}   | it needs -data FILE
          {{env ABSENT}}  | the variable is not set
          {{env}}         | expected {{env NAME}}
          """)
  void aFaultNamesItsCause(String text, String message) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Template.of(text, Syntax.TEXT, scope))
        .withMessageContaining(message);
  }

  @Test
  void aLabelLeavesOutTheDefaultOfAVariable() {
    assertThat(Template.label("/{{env KEY hunter2}}/{{seq}}")).isEqualTo("/{{env KEY}}/{{seq}}");
  }
}
