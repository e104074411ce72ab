package dev.sortie.attack;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.command.testing.FakeShell;
import dev.sortie.internal.scenario.template.EnvFile;
import dev.sortie.internal.target.RawTarget;
import dev.sortie.internal.target.TargetList;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Targets, data, variables and plans as people type and save them. A ~ stands for a line break. */
class UsersFilesTest {
  @TempDir private Path folder;

  private Path save(String name, byte[] bytes) throws IOException {
    return Files.write(folder.resolve(name), bytes);
  }

  private Path save(String name, String text) throws IOException {
    return save(name, text.replace('~', '\n').getBytes(UTF_8));
  }

  private static FakeShell dryRun(Object... flags) {
    return FakeShell.given("")
        .run(
            Stream.concat(Stream.of("attack", "-dry-run", "-requests=1"), Stream.of(flags))
                .toArray());
  }

  /** The first request, and then all that was said on stderr. */
  private static String outcome(FakeShell shell) {
    return shell.out.toString(UTF_8).replaceFirst("(?s).*?\n# 0[^\n]*\n", "").replace('\n', '~')
        + String.join("~", shell.warnings);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          GET http://h/a # the first: page                 | GET http://h/a~
          http://h/a\t#note                                | GET http://h/a~
          2 GET http://h/a HTTP/1.1 # note                 | GET http://h/a~
          // List~GET http://h/my file.txt                 | GET http://h/my file.txt~
          GET http://h/?q=cats -dogs @home                 | GET http://h/?q=cats -dogs @home~
          POST http://h/a @body.json                       | line 1: '@body.json' follows the URL
          GET http://h/a HTTP/1.1 Accept: a                | line 1: 'Accept: a' follows the URL
          http://h/b -H 'Accept: a'                        | line 1: '-H 'Accept: a'' follows the URL
          GET http://h/c GET http://h/d                    | line 1: 'GET http://h/d' follows the URL
          @base = http://h~~GET {{base}}/a                 | line 1: this defines a variable, as a .http file
          POST http://h/~Content-Type: a/b~~{"size": 1}    | line 4: this looks like a body after a blank line
          POST http://h/~~a=1&b=2                          | line 3: this looks like a body after a blank line
          """)
  void aTargetEndsWhereItsUrlDoes(String text, String expected) throws IOException {
    assertThat(outcome(dryRun("-targets", save("t", text)))).contains(expected);
  }

  @Test
  void jsonTargetsLoseNoKeySilently() throws IOException {
    String target =
        "{\"method\":\"GET\",\"url\":\"http://h/\",\"header\":{\"A\":\"1\"},\"headers\":{\"B\":\"2\"},\"heders\":{}}~";

    FakeShell shell = dryRun("-format=json", "-targets", save("t", target + target));

    assertThat(outcome(shell)).startsWith("GET http://h/~A: 1~B: 2~");
    assertThat(shell.warnings)
        .singleElement()
        .asString()
        .contains("line 1: the key 'heders' is ignored");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          Cities,~id,city~1,Leeds                  | line 1 looks like a title
          `# Cities~id,city~1,Leeds`               | line 1 looks like a title
          Cities,2026~id,city~1,Leeds              | line 1 looks like a title
          {"data": {"rows": [{"city": "Leeds"}]}}  | its rows are nested under 'data.rows'
          city~Malmö                               | read as Windows-1252; if letters come out wrong, save it as UTF-8
          """)
  void aDataFileSaysWhatIsWrongWithIt(String text, String expected) throws IOException {
    Path data = save("d", text.replace('~', '\n').getBytes(ISO_8859_1));

    assertThat(outcome(dryRun("-template", "-data", data, "http://h/{{data.city}}")))
        .contains(expected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          A="one~two"~B=1         | one~two     | 0
          B=1~A='one~two' # c     | one~two     | 0
          A="one\\ntwo"           | one~two     | 1
          A='one\\ntwo'           | one\\ntwo   | 0
          A="one\\\\ntwo"         | one\\ntwo   | 0
          A="C:\\new"             | C:\\new     | 0
          A="\\\\host\\new"       | \\host\\new | 0
          A="-----BEGIN\\nK"      | -----BEGIN~K | 0
          A="one"# note           | one         | 0
          export A = one#two # c  | one#two     | 0
          """)
  void anEnvironmentFileReadsAsDotenvDoes(String text, String value, int warnings)
      throws IOException {
    List<String> said = new ArrayList<>();

    assertThat(EnvFile.read("f", text.replace('~', '\n'), said::add))
        .containsEntry("A", value.replace('~', '\n'));
    assertThat(said).hasSize(warnings);
  }

  @Test
  void gzipIsReadAndOtherKindsAreNamed() throws IOException {
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    for (String member : List.of("GET http://h/", "zipped\n")) {
      try (OutputStream out = new GZIPOutputStream(packed)) {
        out.write(member.getBytes(UTF_8));
      }
    }
    HexFormat hex = HexFormat.of();

    assertThat(outcome(dryRun("-targets", save("t", packed.toByteArray()))))
        .startsWith("GET http://h/zipped~");
    dryRun("-targets", save("t", Arrays.copyOf(packed.toByteArray(), 15)))
        .assertRefused(1, "its gzip is damaged or cut short");
    dryRun("-targets", save("t", hex.parseHex("fd377a585a00"))).assertRefused(1, "xz -dc FILE");
    dryRun("-template", "-data", save("d", "PK\3\4...xl/workbook.xml"), "http://h/")
        .assertRefused(1, "it is a spreadsheet; save it as CSV");
    dryRun("-cert", save("c", hex.parseHex("30820a0002010330")), "https://h/")
        .assertRefused(1, "PKCS#12");
  }

  @Test
  void whatExpandsWithoutBoundIsRefusedByName() throws IOException {
    String steps = "scenarios: [{steps: [{url: 'http://h/'}]}]~";
    StringBuilder aliases = new StringBuilder("x-0: &a0 [x]~");
    StringBuilder variables = new StringBuilder("variables:~  v0: xxxxxxxxxx~");
    for (int i = 1; i < 12; i++) {
      aliases.append("x-" + i + ": &a" + i + " [" + ("*a" + (i - 1) + ",").repeat(10) + "]~");
      variables.append("  v" + i + ": '" + ("{{v" + (i - 1) + "}}").repeat(10) + "'~");
    }

    assertThat(outcome(dryRun("-plan", save("p", aliases + steps)))).startsWith("GET http://h/");
    dryRun("-plan", save("p", aliases + "scenarios: *a11"))
        .assertRefused(2, "line 13: its aliases stand for more than the limit");
    dryRun("-plan", save("p", "scenarios: &a [*a]")).assertRefused(2, "an alias holds itself");
    dryRun("-plan", save("p", variables + steps))
        .assertRefused(2, "line 9: v7: its placeholders come to more than the limit of 32 MiB");
    dryRun(
            "-plan",
            save("p", steps.replace("}]}]", ", extract: {a: {regex: '(a{500}|b){2,500}'}}}]}]")))
        .assertRefused(2, "is too large");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void packedTargetsComeBackAsTheyWere(boolean templates) {
    TargetList<RawTarget> list = new TargetList<>(target -> target, templates);
    List<RawTarget> all = new ArrayList<>();
    for (int i = 0; i < 60_000; i++) {
      RawTarget target =
          RawTarget.of(
              i % 2 == 0 ? "GET" : "PUT",
              "http://h" + i / 20_000 + "/é" + (i == 30_001 ? "{{seq}}" : i),
              0);
      all.add(
          i % 7 > 0
              ? target
              : target
                  .withHeader("A", "" + i)
                  .withHeader("B", "")
                  .withBody(new byte[i % 100])
                  .withWeight("3"));
      list.append(all.get(i));
    }
    Function<RawTarget, String> shown =
        each ->
            each.method() + each.url() + each.headers() + each.body().length + " " + each.weight();

    assertThat(list.stream().map(shown).toList()).isEqualTo(all.stream().map(shown).toList());
    assertThat(list.ready()).hasSize(10_000 + 4 + (templates ? 1 : 0));
  }
}
