package dev.sortie.report;

import static dev.sortie.command.testing.FakeShell.given;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.command.testing.FakeShell;
import dev.sortie.command.testing.HitInputContract;
import dev.sortie.command.testing.Runs;
import dev.sortie.testing.Samples;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** How report reads inputs that are cut, damaged or reformatted. */
class InputsTest extends HitInputContract {
  private static final Path VEGETA = Samples.path("vegeta.json");

  InputsTest() {
    super("report");
  }

  @Test
  void aCutIsAWarningAndDamageIsAFailure() throws IOException {
    String whole = Files.readString(VEGETA);
    String cut = whole.substring(0, whole.length() - 30);

    FakeShell shell = given(cut).run("report");
    assertThat(shell.warnings)
        .containsExactly("stdin: line 300 is cut off; the hits before it are used");
    assertThat(shell.code).isZero();
    assertThat(shell.out.toString(UTF_8)).contains(" 299, ");

    given(cut + whole).run("report").assertRefused(1, "stdin: line 300 is damaged");
    shell = given(cut + whole).run("report", "-skip-bad", "stdin");
    assertThat(shell.warnings)
        .singleElement()
        .asString()
        .startsWith("stdin: skipped 1 damaged record");
    assertThat(shell.out.toString(UTF_8)).contains(" 599, ");
  }

  @Test
  void indentedHitsAndSummariesReadLikeLines() throws IOException {
    String hits = Files.readString(VEGETA);
    String summary = given(hits).run("report", "-type=summary").text();
    String twice = given(hits + hits).run("report").text();

    assertThat(given(hits + Runs.indented(hits).replace("\n", "\r\n")).run("report").text())
        .isEqualTo(twice);
    assertThat(given(hits + Runs.indented(hits).replace("\n", " \t\n")).run("report").text())
        .isEqualTo(twice);
    assertThat(given(Runs.indented(summary) + hits).run("report").text()).isEqualTo(twice);
    assertThat(given(Runs.indented(summary) + summary).run("report").text())
        .isEqualTo(
            given(hits).run("report").text() + "\nGiven twice, and counted once: 1 summary.\n");
  }

  @Test
  void anIndentedRecordThatIsCutOrDamagedIsNamedByItsFirstLine() throws IOException {
    String hits = Files.readString(VEGETA);
    String one = Runs.indented(hits.lines().findFirst().orElseThrow());
    String cut = one + one.substring(0, one.lastIndexOf('}'));
    String second = "stdin: the record from line " + (one.lines().count() + 1);

    assertThat(given(cut).run("report").warnings)
        .containsExactly(second + " is cut off; the hits before it are used");
    given(cut + hits)
        .run("report")
        .assertRefused(1, second + " is damaged: the next record starts");
    given(one + one.replace("\"seq\"", "seq"))
        .run("report")
        .assertRefused(1, second + " is damaged: it is not valid JSON at column 3 of its line 3");
    assertThat(given(cut + hits).run("report", "-skip-bad").out.toString(UTF_8)).contains(" 301, ");
    assertThat(
            given(one + one.substring(0, 60) + hits).run("report", "-skip-bad").out.toString(UTF_8))
        .contains(" 301, ");
  }

  @ParameterizedTest
  @ValueSource(strings = {"v1.report.json", "vegeta.report.json"})
  void aReportIsNamedAsWhatItIs(String sample) {
    given("").run("report", Samples.path(sample)).assertRefused(1, "it is a JSON report");
  }

  @Test
  void timestampsThatASpreadsheetRoundedAreRefused() throws IOException {
    String rounded =
        Files.readString(Samples.path("vegeta.csv"))
            .replaceAll("(?m)^(\\d{14})\\d{5},", "$170000,");
    FakeShell.given(rounded).run("report").assertRefused(1, "every timestamp has lost digits");
  }
}
