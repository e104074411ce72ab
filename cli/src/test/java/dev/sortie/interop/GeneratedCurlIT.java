package dev.sortie.interop;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.cli.Packaged;
import dev.sortie.command.testing.FakeShell;
import dev.sortie.internal.target.curl.CurlOption;
import dev.sortie.testing.RawServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Seeded curl commands are run by curl, by a plan that is imported, and as flags. */
class GeneratedCurlIT {
  private static final int COMMANDS = Integer.getInteger("sortie.commands", 120);
  private static final List<String> TEXTS =
      List.of("1", "a b", "Zoë", "x=y&z", "it's", "\"q\"", "100%", "{a}", "a\\b", "$HOME", "+/~*");

  @TempDir private Path folder;
  private final Random random = new Random(Integer.getInteger("sortie.seed", 1));

  @Test
  void theTableHasEveryOptionOfCurlWithItsLetterAndItsValue() throws Exception {
    List<MatchResult> listed =
        Pattern.compile("(?m)^ +(?:-(.), )?--(?:no-)?(\\S+)( [<\\[])?")
            .matcher(Packaged.run(folder, "curl --help all").text())
            .results()
            .toList();

    assertThat(listed)
        .hasSizeGreaterThan(240)
        .filteredOn(row -> !row.group(2).equals("help"))
        .allSatisfy(
            row ->
                assertThat(CurlOption.named(row.group(2)))
                    .as(row.group())
                    .hasValueSatisfying(
                        option -> {
                          assertThat(option.takesValue())
                              .as(row.group())
                              .isEqualTo(row.group(3) != null);
                          if (row.group(1) != null) {
                            // The name of -i has changed, and both names still work.
                            assertThat(
                                    CurlOption.ofLetter(row.group(1).charAt(0))
                                        .map(CurlOption::use))
                                .contains(option.use());
                          }
                        }));
  }

  private <T> T any(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  /** An option in one of the ways to write it. */
  private List<String> option(String letter, String name, String value) {
    return switch (letter.isEmpty() ? 0 : random.nextInt(3)) {
      case 0 -> List.of("--" + name, value);
      case 1 -> List.of("-" + letter, value);
      default -> List.of("-" + letter + value);
    };
  }

  private List<List<String>> body() {
    String text = any(TEXTS);
    String file = folder.resolve("a.txt").toString();
    return switch (random.nextInt(9)) {
      case 0 -> List.of(option("d", "data", "k=" + text), option("d", "data", "@" + file));
      case 1 -> List.of(option("", "data-raw", "@" + text), option("", "data-binary", "@" + file));
      case 2 ->
          List.of(
              option("", "data-urlencode", "k=" + text), option("", "data-urlencode", "f@" + file));
      case 3 ->
          List.of(
              List.of("-G"), option("", "data-urlencode", "k=" + text), option("d", "data", "n=1"));
      case 4 -> List.of(option("", "json", "{\"a\": 1}"));
      case 5 ->
          List.of(
              option("", "form-string", "s=" + text),
              option("F", "form", "f=@" + file + any(List.of("", ";type=a/b", ";filename=c.png"))),
              any(
                  List.of(
                      List.of(), List.of("-H", "Content-Type: multipart/related; type=\"a/b\""))));
      case 6 -> List.of(option("T", "upload-file", file));
      case 7 -> List.of(List.of(any(List.of("-I", "--head"))), option("r", "range", "0-9"));
      default -> List.of(option("", "url-query", "u=" + text));
    };
  }

  /** Every name is within localhost, so a rule that does not match leads to the first server. */
  private List<List<String>> route(int port) {
    String second = "127.0.0.2";
    return switch (random.nextInt(12)) {
      case 0 -> List.of(List.of("--resolve", "*:" + port + ":" + second));
      case 1 -> List.of(List.of("--resolve", "A.localhost:" + port + ":" + second));
      case 2 -> List.of(List.of("--resolve", "b.localhost:" + port + ":" + second));
      case 3 ->
          List.of(
              List.of("--resolve", "*:" + port + ":" + second),
              List.of("--resolve", "a.localhost:" + port + ":127.0.0.1"));
      case 4 -> List.of(List.of("--connect-to", "::" + second + ":"));
      case 5 ->
          List.of(
              List.of("--connect-to", "a.localhost::" + second + ":" + port),
              List.of("--connect-to", "::127.0.0.1:"));
      case 6 ->
          List.of(
              List.of("--connect-to", ":" + port + ":b.localhost:"),
              List.of("--resolve", "b.localhost:" + port + ":" + second));
      case 7 ->
          List.of(
              List.of("-x", second + ":" + port),
              List.of("--noproxy", any(List.of("*", "localhost", ".localhost", "b.localhost"))));
      case 8 -> List.of(List.of("-x", "http://" + second + ":" + port), List.of("-U", "p:w d"));
      default -> List.of();
    };
  }

  private List<String> command(int port) {
    List<List<String>> parts = new ArrayList<>(body());
    boolean isHead = parts.get(0).contains("-I") || parts.get(0).contains("--head");
    parts.addAll(route(port));
    Stream.of(
            option("H", "header", "X-A: " + any(TEXTS)),
            option("H", "header", "X-Empty;"),
            option("A", "user-agent", "Probe " + any(TEXTS)),
            option("e", "referer", "/from"),
            option("b", "cookie", "c=1; d=2"),
            any(
                List.of(
                    option("u", "user", "ann:" + any(TEXTS)), option("", "oauth2-bearer", "t0"))),
            isHead
                ? List.<String>of()
                : option("X", "request", any(List.of("PUT", "PATCH", "DELETE"))),
            any(
                List.of(
                    List.of("-sS"),
                    List.of("-ksL"),
                    List.of("--retry", "1"),
                    List.of("-m", "30"),
                    List.of("--tls-max", "1.3"))))
        .filter(part -> random.nextInt(3) == 0)
        .forEach(parts::add);
    parts.add(
        List.of(
            "http://a.localhost:"
                + port
                + any(List.of("/", "/p", "/p?q=1", "/p?a\\[0\\]=1#f", "/%7e/"))));
    Collections.shuffle(parts, random);
    return parts.stream().flatMap(List::stream).toList();
  }

  private static String quoted(List<String> words) {
    return words.stream()
        .map(word -> "'" + word.replace("'", "'\\''") + "'")
        .collect(Collectors.joining(" ", "curl ", "\n"));
  }

  /** Curl's own habits are taken out: its escapes in lower case, and what it adds for a proxy. */
  private static String essence(String server, RawServer.Received request) {
    return server
        + " "
        + Pattern.compile("%\\p{XDigit}{2}")
            .matcher(CurlIT.essence(request))
            .replaceAll(escape -> escape.group().toUpperCase(Locale.ROOT))
            .replaceAll("(?m)^(accept: \\*/\\*|proxy-connection:.*)\n", "");
  }

  private static List<String> received(RawServer first, RawServer second, int[] taken) {
    List<String> all = new ArrayList<>();
    first.requests().stream().skip(taken[0]).forEach(each -> all.add(essence("first", each)));
    second.requests().stream().skip(taken[1]).forEach(each -> all.add(essence("second", each)));
    taken[0] = first.requests().size();
    taken[1] = second.requests().size();
    return all;
  }

  private static void attack(List<String> flags) throws IOException {
    FakeShell shell =
        FakeShell.given("")
            .run(Stream.concat(Stream.of("attack", "-requests=1"), flags.stream()).toArray());
    assertThat(shell.code).as("%s %s", flags, shell.warnings).isZero();
    assertThat(shell.hitsSoFar()).hasSize(1);
  }

  @Test
  @Timeout(900)
  void theSameRequestReachesTheSameServer() throws Exception {
    Files.writeString(folder.resolve("a.txt"), "x=1\r\né {{seq}}\n");
    RawServer.Script empty = (request, peer) -> peer.respond("200 OK", "");
    try (RawServer first = new RawServer(empty);
        RawServer second = new RawServer("127.0.0.2", first.port(), empty)) {
      int[] taken = {0, 0};
      for (int i = 0; i < COMMANDS; i++) {
        List<String> words = command(first.port());
        String command = quoted(words);
        Files.writeString(folder.resolve("command"), command);
        Packaged.run(folder, "CURL_HOME=. bash command");
        List<String> ofCurl = received(first, second, taken);
        assertThat(ofCurl).as(command).hasSize(1);

        FakeShell importing = FakeShell.given(command).run("import");
        assertThat(importing.code).as("%s %s", command, importing.warnings).isZero();
        Path plan = Files.writeString(folder.resolve("plan.yaml"), importing.out.toString(UTF_8));
        attack(List.of("-plan", plan.toString()));
        assertThat(received(first, second, taken)).as("the plan of " + command).isEqualTo(ofCurl);

        attack(Stream.concat(Stream.of("-compression=false"), words.stream()).toList());
        assertThat(received(first, second, taken)).as("the flags of " + command).isEqualTo(ofCurl);
      }
    }
  }
}
