package dev.sortie.report;

import static dev.sortie.command.testing.FakeShell.given;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The command lines that report refuses. */
class UsageTest {
  @ParameterizedTest
  @CsvSource(
      delimiterString = " => ",
      quoteCharacter = '`',
      value = {
        "report -type=hist => -type hist needs buckets",
        "report -type=hist[0,10ms,1ms] => the bounds must rise, but 1ms follows 10ms",
        "report -type=xml => -type 'xml': expected text"
      })
  void wrongUsageIsOneLineAndExit2(String line, String message) {
    given("").run((Object[]) line.split(" ")).assertRefused(2, message);
  }

  @Test
  void fileNamesAreNeverTakenForSomethingElse() {
    given("").run("report", "-skip-bad", "@file").assertRefused(1, "@file: no such file");
    given("")
        .run("report", "--skip-bad", "false", "--", "-type")
        .assertRefused(1, "-type: no such file");
  }
}
