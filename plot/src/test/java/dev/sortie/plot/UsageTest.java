package dev.sortie.plot;

import static dev.sortie.command.testing.FakeShell.given;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The command lines that plot refuses. */
class UsageTest {
  @ParameterizedTest
  @CsvSource(
      delimiterString = " => ",
      quoteCharacter = '`',
      value = {"plot -threshold=2 => -threshold '2': it must be 3 or more"})
  void wrongUsageIsOneLineAndExit2(String line, String message) {
    given("").run((Object[]) line.split(" ")).assertRefused(2, message);
  }
}
