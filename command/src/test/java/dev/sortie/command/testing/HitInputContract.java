package dev.sortie.command.testing;

import static dev.sortie.command.testing.FakeShell.given;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.command.Shell;
import dev.sortie.testing.Samples;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The tests that every command which reads hits must pass. Its own test class extends this. */
public abstract class HitInputContract {
  private static final Path VEGETA = Samples.path("vegeta.json");

  @TempDir protected Path folder;
  private final String command;

  protected HitInputContract(String command) {
    this.command = command;
  }

  @Test
  protected void badInputsAreRefusedAndTheOutputIsLeftAlone() throws IOException {
    Path kept = Files.copy(VEGETA, folder.resolve("kept.json"));
    Path link = Files.createSymbolicLink(folder.resolve("link.json"), kept);
    FakeShell atTerminal = given("");
    atTerminal.terminals.add(Shell.Stream.IN);

    given("\n").run(command, "-output", kept).assertRefused(1, "no hits in stdin");
    given("")
        .run(command, "-output", kept, VEGETA, "absent.json")
        .assertRefused(1, "absent.json: no such file or directory");
    given("").run(command, "-output", kept, folder).assertRefused(1, "is a directory");
    given("<html>")
        .run(command, "-output", kept, "-")
        .assertRefused(1, "stdin: it does not hold hits");
    given("").run(command, "-output", link, kept).assertRefused(2, "is also an input");
    given("")
        .run(command, "-output", folder.resolve("absent/out"), VEGETA)
        .assertRefused(1, "no such directory");
    atTerminal.run(command, "-output", kept).assertRefused(2, "stdin is a terminal");
    assertThat(kept).hasSameBinaryContentAs(VEGETA);
  }
}
