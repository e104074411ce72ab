package dev.sortie.internal.scenario.template;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.sortie.internal.spec.plan.PlanNode;
import dev.sortie.internal.spec.scenario.Data;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Which names a placeholder may use, and how long their values last. */
class TemplateScopeTest {
  private final TemplateScope scope = new TemplateScope(Map.of(), null, 1);

  private Template compile(String text) {
    return Template.of(text, Syntax.TEXT, scope);
  }

  private void define(String name, String value) {
    scope.define(name, Data.of(PlanNode.of("plan", name, value)));
  }

  @Test
  void aVariableHasOneValueThroughoutAnIteration() {
    define("id", "{{uuid}}");
    Template template = compile("{{id}}");
    IterationValues first = scope.values(0, 0);

    assertThat(template.text(first))
        .isEqualTo(template.text(first))
        .isNotEqualTo(template.text(scope.values(1, 0)));
  }

  @Test
  void everyIterationStartsWithTheSetupsValuesAndKeepsItsOwnToItself() {
    scope.extracts("a", false);
    Template template = compile("{{a}}");
    scope.setUpValues().keep("a", Value.of("of the setup"));
    scope.values(0, 0).keep("a", Value.of("of an iteration"));

    assertThat(List.of(scope.values(1, 0), scope.loginValues(0, 1)))
        .map(template::text)
        .containsOnly("of the setup");
  }

  @Test
  void aValueThatIsNotExtractedYetGetsAStandInWhichIsNoted() {
    scope.extracts("a", false);
    IterationValues values = scope.values(0, 0);

    assertThat(compile("{{a}}").text(values)).isEqualTo("extracted-a");
    assertThat(values.usedStandIn).isTrue();
  }

  @Test
  void afterABranchOnlyTheNamesOfBothSidesCanBeUsed() {
    scope.either(
        () -> scope.extracts("both", false) + scope.extracts("first", false),
        () -> scope.extracts("both", false) + scope.extracts("second", false));

    assertThat(List.of("both", "first", "second"))
        .filteredOn(scope::isExtracted)
        .containsExactly("both");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> compile("{{first}}"))
        .withMessageContaining("may not be set here");
  }

  @ParameterizedTest
  @CsvSource({
    "uuid, has a meaning",
    "env, has a meaning",
    "taken, has a meaning",
    "a.b, made of letters"
  })
  void aNameThatIsTakenOrMalformedIsRefused(String name, String message) {
    define("taken", "1");

    assertThatIllegalArgumentException()
        .isThrownBy(() -> scope.extracts(name, false))
        .withMessageContaining(message);
  }
}
