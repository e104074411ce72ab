package dev.sortie.command;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.command.testing.FakeShell;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The conventions for flags, help and exit codes, shown on a command that does nothing. */
class CommandsTest {
  @Command(name = "sample", description = "Do nothing.")
  private static final class Sample implements Callable<Integer> {
    @Option(names = "-every", description = "How often.")
    Duration every = Duration.ZERO;

    @Option(names = "-loud", description = "Whether to shout.")
    boolean loud;

    @Parameters List<String> files = new ArrayList<>();

    boolean called;

    @Override
    public Integer call() {
      called = true;
      return Exit.DONE;
    }
  }

  private final FakeShell shell = FakeShell.given("");
  private final Sample sample = new Sample();

  private FakeShell end(Callable<Integer> task) {
    shell.code = Commands.exitCodeOf(shell, task);
    return shell;
  }

  private FakeShell run(String line) {
    return end(() -> Commands.call(shell, sample, List.of(line.split(" "))));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "-every=2s -loud",
        "-every 2s -loud=true",
        "--every=2s --loud",
        "--every 2s --loud true"
      })
  void aFlagTakesOneDashOrTwoAndItsValueEitherWay(String line) {
    assertThat(run(line).text()).isEmpty();
    assertThat(sample.every).hasSeconds(2);
    assertThat(sample.loud).isTrue();
    assertThat(sample.called).isTrue();
  }

  @Test
  void whatFollowsTwoDashesIsAFile() {
    run("@a -- -loud").text();

    assertThat(sample.files).containsExactly("@a", "-loud");
    assertThat(sample.loud).isFalse();
  }

  @Test
  void helpIsPrintedInPlaceOfRunning() {
    assertThat(run("-help").text()).contains("Do nothing.", "-every", "How often.");
    assertThat(sample.called).isFalse();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "-everyy=1s|unknown flag '-everyy'; did you mean -every?",
        "-every|-every needs a value",
        "-every=10|-every '10': expected a duration with a unit",
        "-loud=maybe|-loud 'maybe': expected true or false"
      })
  void wrongUsageIsOneLineAndNothingRuns(String line, String message) {
    run(line).assertRefused(2, message);
    assertThat(sample.called).isFalse();
  }

  @Test
  void anUnexpectedExceptionIsOneLineThatAsksForAReport() {
    end(() -> {
          throw new IllegalStateException("odd");
        })
        .assertRefused(1, "internal error, please report it: java.lang.IllegalStateException: odd");
  }

  @Test
  void runningOutOfMemoryNamesTheWayToAllowMore() {
    end(() -> {
          throw new OutOfMemoryError();
        })
        .assertRefused(1, "SORTIE_JAVA_OPTS=-Xmx");
  }
}
