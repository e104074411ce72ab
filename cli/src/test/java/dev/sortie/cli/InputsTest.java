package dev.sortie.cli;

import static dev.sortie.cli.FakeShell.given;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.sortie.codec.Encoding;
import dev.sortie.command.Shell;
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
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What report, plot and encode share. */
class InputsTest {
  private static final Path VEGETA = Samples.path("vegeta.json");

  @TempDir private Path folder;

  @ParameterizedTest
  @ValueSource(strings = {"report", "plot", "encode"})
  void badInputsAreRefusedAndTheOutputIsLeftAlone(String command) throws IOException {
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

  private static String indented(String jsonLines) throws IOException {
    StringBuilder text = new StringBuilder();
    for (String line : jsonLines.lines().toList()) {
      text.append(new ObjectMapper().readTree(line).toPrettyString()).append('\n');
    }
    return text.toString();
  }

  @Test
  void indentedHitsAndSummariesReadLikeLines() throws IOException {
    String hits = Files.readString(VEGETA);
    String summary = given(hits).run("report", "-type=summary").text();
    String twice = given(hits + hits).run("report").text();

    assertThat(given(indented(hits)).run("encode").text())
        .isEqualTo(given(hits).run("encode").text());
    assertThat(given(hits + indented(hits).replace("\n", "\r\n")).run("report").text())
        .isEqualTo(twice);
    assertThat(given(hits + indented(hits).replace("\n", " \t\n")).run("report").text())
        .isEqualTo(twice);
    assertThat(given(indented(summary) + hits).run("report").text()).isEqualTo(twice);
    assertThat(given(indented(summary) + summary).run("report").text())
        .isEqualTo(
            given(hits).run("report").text() + "\nGiven twice, and counted once: 1 summary.\n");
  }

  @Test
  void anIndentedRecordThatIsCutOrDamagedIsNamedByItsFirstLine() throws IOException {
    String hits = Files.readString(VEGETA);
    String one = indented(hits.lines().findFirst().orElseThrow());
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
}
