package dev.sortie.cli;

import static dev.sortie.command.testing.FakeShell.given;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.command.testing.FakeShell;
import dev.sortie.testing.Samples;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class UsageTest {
  @ParameterizedTest
  @CsvSource(
      delimiterString = " => ",
      quoteCharacter = '`',
      value = {
        "`` => expected a command",
        "atack => unknown command 'atack'",
        "-cpus 0 report => -cpus '0': it must be 1 or more",
        "-profile=cpu,disk report => -profile 'cpu,disk': expected one of cpu, heap",
        "serve -port=70000 => -port '70000'"
      })
  void wrongUsageIsOneLineAndExit2(String line, String message) {
    given("")
        .run((Object[]) (line.isEmpty() ? new String[0] : line.split(" ")))
        .assertRefused(2, message);
  }

  @ParameterizedTest
  @CsvSource({
    "-help,Commands:",
    "help,-cpus",
    "attack -h,-max-workers",
    "help report,-every",
    "plot --help,-threshold",
    "encode -help,-to",
    "demo -help,-duration",
    "serve -help,1% errors",
    "-version,Java"
  })
  void helpGoesToStdout(String line, String part) {
    assertThat(given("").run((Object[]) line.split(" ")).text()).contains(part);
  }

  @ParameterizedTest
  @CsvSource({"-cpus 1,1", "-cpus=3,3"})
  void theCoresAreSetBeforeTheCommand(String flag, int cores) {
    FakeShell shell = given("");
    List<Object> args = new ArrayList<>(List.of(flag.split(" ")));
    args.addAll(List.of("report", Samples.path("vegeta.json")));

    assertThat(shell.run(args.toArray()).text()).contains(" 300, ");
    assertThat(shell.cpus()).isEqualTo(cores);
  }
}
