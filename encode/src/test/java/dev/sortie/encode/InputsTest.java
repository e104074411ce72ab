package dev.sortie.encode;

import static dev.sortie.command.testing.FakeShell.given;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.codec.Encoding;
import dev.sortie.command.Shell;
import dev.sortie.command.testing.FakeShell;
import dev.sortie.command.testing.HitInputContract;
import dev.sortie.command.testing.Runs;
import dev.sortie.hit.Hit;
import dev.sortie.testing.Samples;
import java.io.IOException;
import java.io.PipedInputStream;
import java.io.PipedOutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** How encode reads its inputs, and what it writes to a terminal. */
class InputsTest extends HitInputContract {
  private static final Path VEGETA = Samples.path("vegeta.json");

  InputsTest() {
    super("encode");
  }

  @Test
  void encodeMergesFilesOfAnyEncodingByTimestamp() throws IOException {
    List<Hit> all =
        IntStream.range(0, 400)
            .mapToObj(i -> Samples.hit(i, Duration.ofMillis(1)).seq(i).build())
            .toList();
    List<Object> args = new ArrayList<>(List.of("encode", "-to", "gob"));
    for (Encoding encoding : Encoding.values()) {
      args.add(
          Files.write(
              folder.resolve(encoding + ".gz"),
              Samples.gzip(
                  Samples.encode(
                      all.stream()
                          .filter(hit -> hit.seq() % Encoding.values().length == encoding.ordinal())
                          .toList(),
                      encoding))));
    }

    assertThat(given("").run(args.toArray()).hits()).isEqualTo(all);
  }

  @Test
  void csvOnATerminalHasNoRawControlCharacters() throws IOException {
    FakeShell shell =
        given(
            Samples.encode(
                List.of(Samples.hit(0, Duration.ZERO).error("500 \u001b]0;x\u0007").build()),
                Encoding.JSON));
    shell.terminals.add(Shell.Stream.OUT);

    assertThat(shell.run("encode", "-to=csv").text()).contains("500 \\x1b]0;x\\x07").endsWith("\n");
  }

  @Test
  void binaryIsNotWrittenToATerminal() {
    FakeShell shell = given("");
    shell.terminals.add(Shell.Stream.OUT);

    shell.run("encode", "-to=msgpack", VEGETA).assertRefused(2, "stdout is a terminal");
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void oneInterruptReadsAPipeToItsEndAndTwoDoNot(int interrupts) throws Exception {
    PipedOutputStream pipe = new PipedOutputStream();
    FakeShell shell = new FakeShell(new PipedInputStream(pipe, 1 << 20));
    CompletableFuture<FakeShell> running = shell.start("encode");
    pipe.write(Files.readAllBytes(VEGETA));
    FakeShell.await(() -> shell.out.toString(UTF_8).lines().count() == 300);
    shell.interrupt(interrupts);
    if (interrupts == 1) {
      pipe.write(Files.readAllBytes(VEGETA));
      pipe.close();
    }

    assertThat(running.get().code).isEqualTo(interrupts == 1 ? 0 : 130);
    assertThat(shell.out.toString(UTF_8)).hasLineCount(interrupts == 1 ? 600 : 300);
  }

  @Test
  void indentedHitsReadLikeLines() throws IOException {
    String hits = Files.readString(VEGETA);

    assertThat(given(Runs.indented(hits)).run("encode").text())
        .isEqualTo(given(hits).run("encode").text());
  }
}
