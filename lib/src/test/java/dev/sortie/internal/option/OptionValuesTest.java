package dev.sortie.internal.option;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sortie.internal.protocol.Settings;
import dev.sortie.internal.spec.plan.PlanFile;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class OptionValuesTest {
  private static OptionValues plan(String yaml) {
    Path file = Path.of("tests", "plan.yaml");
    return OptionValues.of(PlanFile.read("plan.yaml", yaml), file);
  }

  private static OptionValues text(Option<?> option, String... texts) {
    return OptionValues.NONE.withText(option, List.of(texts));
  }

  @Test
  void aPlanAFlagAndAProgramGiveTheSameValues() {
    List<StageSpec> stages =
        List.of(
            new StageSpec(Duration.ofSeconds(30), 200, false, null),
            new StageSpec(Duration.ofMinutes(1), 0.5, true, "low"));
    OptionValues typed = OptionValues.NONE.withAll(LoadOptions.STAGES, stages);

    assertThat(plan("stages: [30s:200, '1m:=30/m:low']").all(LoadOptions.STAGES)).isEqualTo(stages);
    assertThat(text(LoadOptions.STAGES, "30s:200, 1m:=0.5:low").all(LoadOptions.STAGES))
        .isEqualTo(stages);
    assertThat(typed.all(LoadOptions.STAGES)).isEqualTo(stages);
    assertThat(typed.texts(LoadOptions.STAGES)).containsExactly("30s:200", "1m0s:=0.5:low");
  }

  @Test
  void anOptionThatIsFalseOrEmptyAsksForNothing() {
    OptionValues options =
        plan("lazy: false\nstages: []\nkeepalive: false").withText(ClientOptions.CERT, List.of(""));

    assertThat(options.having(Trait.ONE_RUN)).isEmpty();
    assertThat(options.having(Trait.SHAPE)).isEmpty();
    assertThat(options.has(ClientOptions.CERT)).isFalse();
    assertThat(options.get(ClientOptions.KEEPALIVE)).isFalse();
    assertThat(plan("lazy: true").having(Trait.ONE_RUN)).containsExactly(RequestOptions.LAZY);
  }

  @Test
  void aWrongValueNamesItsPlaceUnlessAFlagOverridesIt() {
    OptionValues options = plan("rate: 5\ntimeout: soon");

    assertThatThrownBy(() -> options.get(ClientOptions.TIMEOUT))
        .hasMessageStartingWith("plan.yaml: line 2: timeout 'soon': expected");
    assertThatThrownBy(() -> options.namedAsFlags().get(ClientOptions.TIMEOUT))
        .hasMessageStartingWith("plan.yaml: line 2: -timeout 'soon': expected");
    assertThat(options.overriddenBy(text(ClientOptions.TIMEOUT, "2s")).get(ClientOptions.TIMEOUT))
        .hasSeconds(2);
  }

  @Test
  void aListIsRefusedWhereOneValueIsExpected() {
    assertThatThrownBy(() -> plan("rate: [1, 2]").get(LoadOptions.RATE))
        .hasMessage("plan.yaml: line 1: rate takes one value, not a list");
  }

  @Test
  void aValueFromJavaIsCheckedAsTextIs() {
    OptionValues options =
        OptionValues.NONE.with(
            LoadOptions.USER_STAGES, new StageSpec(Duration.ofSeconds(1), 1.5, false, null));

    assertThatThrownBy(() -> options.all(LoadOptions.USER_STAGES))
        .hasMessageStartingWith("user-stages '1s:1.5': expected a whole number of users");
  }

  @Test
  void noMessageShowsAHeadersValue() {
    assertThatThrownBy(
            () -> text(RequestOptions.HEADER, "Authorization sesame").all(RequestOptions.HEADER))
        .hasMessage("header: expected 'Name: value', in quotes and with a colon");
  }

  @Test
  void aUsersBracesStayInASentence() {
    assertThat(OptionValues.NONE.say("{} in {}", "{}", LoadOptions.RATE)).isEqualTo("{} in rate");
  }

  @Test
  void eachFileThatAPlanNamesIsRelativeToIt() {
    OptionValues options =
        plan("data: rows.csv\ntargets: '-'\nroot-certs: a.pem, b.pem\nbody: ''\nname: x");

    assertThat(options.get(RequestOptions.DATA)).isEqualTo("tests/rows.csv");
    assertThat(options.get(RequestOptions.TARGETS_FILE)).isEqualTo("-");
    assertThat(options.all(ClientOptions.ROOT_CERTS)).containsExactly("tests/a.pem", "tests/b.pem");
    assertThat(options.get(CommandOptions.NAME)).isEqualTo("x");
  }

  @Test
  void theTablesDefaultsAreTheClients() {
    Settings.Builder settings = new Settings.Builder();
    Options.with(Trait.CLIENT).forEach(option -> applyDefault(option, settings));

    assertThat(settings).usingRecursiveComparison().isEqualTo(new Settings.Builder());
  }

  private static <T> void applyDefault(Option<T> option, Settings.Builder settings) {
    option.usual().ifPresent(value -> option.apply(List.of(value), settings));
  }

  @Test
  void everyRowOfTheTableIsWellFormed() {
    assertThat(Options.ALL).flatMap(Option::names).doesNotHaveDuplicates();
    assertThat(Options.ALL).map(Option::help).allMatch(help -> help.endsWith("."));
    assertThatCode(() -> Options.ALL.forEach(Option::usual)).doesNotThrowAnyException();
  }
}
