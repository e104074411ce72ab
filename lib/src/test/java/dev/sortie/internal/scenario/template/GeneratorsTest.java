package dev.sortie.internal.scenario.template;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class GeneratorsTest {
  /** Fills a template for the iterations from 0 to 199 of user 3. */
  private static List<String> fillings(String text, long seed) {
    TemplateScope scope = new TemplateScope(Map.of(), null, seed);
    Template template = Template.of(text, Syntax.TEXT, scope);
    return IntStream.range(0, 200).mapToObj(seq -> template.text(scope.values(seq, 3))).toList();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          {{user}}              | 3
          {{int -1 1}}          | -1,0,1
          {{float 1 1.2 1}}     | 1.0,1.1,1.2
          {{float 2 2}}         | 2.00
          {{choice a "b c"}}    | a,b c
          {{bytes.base64 AAH+}} | AAH+
          """)
  void aGeneratorGivesEveryValueOfItsRangeAndNoOther(String text, String expected) {
    assertThat(fillings(text, 1)).containsOnly(expected.split(","));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          {{seq}}         | \\d+
          {{uuid}}        | \\w{8}-\\w{4}-4\\w{3}-[89ab]\\w{3}-\\w{12}
          {{string 8 10}} | [A-Za-z0-9]{8,10}
          {{bytes 6}}     | [A-Za-z0-9+/]{8}
          """)
  void eachIterationGetsAValueOfItsOwn(String text, String form) {
    assertThat(fillings(text, 1)).doesNotHaveDuplicates().allMatch(value -> value.matches(form));
  }

  @Test
  void theThreeFormsOfNowGiveThePresentTime() {
    long before = System.currentTimeMillis();
    String[] now = fillings("{{now}} {{now.ms}} {{now.s}}", 1).get(0).split(" ", 3);
    long after = System.currentTimeMillis();

    assertThat(Instant.parse(now[0]).toEpochMilli()).isBetween(before, after);
    assertThat(Long.parseLong(now[1])).isBetween(before, after);
    assertThat(Long.parseLong(now[2])).isBetween(before / 1000, after / 1000);
  }

  @Test
  void theSeedDecidesTheRandomValues() {
    assertThat(fillings("{{uuid}}", 1))
        .isEqualTo(fillings("{{uuid}}", 1))
        .doesNotContainAnyElementsOf(fillings("{{uuid}}", 2));
  }

  @Test
  void onceGivesOneValueForTheWholeRun() {
    assertThat(Set.copyOf(fillings("{{once uuid}} {{once uuid}}", 1)))
        .singleElement()
        .asString()
        .matches("(\\S{36}) \\1");
  }

  @ParameterizedTest
  @CsvSource({
    "seq, true",
    "user, true",
    "now.s, true",
    "now.ms, true",
    "int 1 2, true",
    "float 1 2, true",
    "now, false",
    "choice 1, false",
    "string 1, false"
  })
  void onlyNumbersAreNumbersInJson(String generator, boolean isNumber) {
    TemplateScope scope = new TemplateScope(Map.of(), null, 1);
    Template template = Template.of("{{" + generator + "}}", Syntax.TEXT, scope);

    assertThat(template.value(scope.values(0, 0)).isJson()).isEqualTo(isNumber);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          {{uuid 4}}         | expected {{uuid}}
          {{int 1}}          | expected {{int LOW HIGH}}
          {{int 2 1}}        | the lower bound comes first
          {{int 1 1.5}}      | too many decimals
          {{float 0 1 16}}   | 15 decimals at most
          {{string -1}}      | a length is from 0
          {{choice}}         | expected {{choice A B ...}}
          {{bytes.base64 !}} | in base64
          """)
  void wrongArgumentsAreRefused(String text, String message) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> fillings(text, 1))
        .withMessageContaining(message);
  }
}
