package dev.sortie.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.command.testing.FakeShell;
import dev.sortie.command.testing.Runs;
import dev.sortie.internal.option.Option;
import dev.sortie.internal.option.Options;
import dev.sortie.internal.option.Trait;
import dev.sortie.testing.RawServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** No command harms a file, and none loses its result to Ctrl-C, a teardown or a closed pipe. */
@Execution(ExecutionMode.CONCURRENT)
class FilesAndInterruptsTest {
  @TempDir private Path folder;

  private Path file(String name, String content) throws IOException {
    return Files.writeString(folder.resolve(name), content);
  }

  static Stream<String> inputKeys() {
    return Options.with(Trait.INPUT).stream().filter(Option::isPlanKey).map(Option::key);
  }

  @ParameterizedTest
  @MethodSource("inputKeys")
  void noOutputOfRunOverwritesAFileThatAPlansOptionNames(String key) throws IOException {
    Path input = file("input", "precious");
    Path plan = file("plan.yaml", key + ": input");

    for (String flag : List.of("-output=", "-html=", "-also=json=")) {
      FakeShell.given("").run("run", flag + input, plan).assertRefused(2, "is also an input");
    }
    assertThat(input).hasContent("precious");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "run -html INPUT --json @INPUT http://127.0.0.1:1/",
        "run -html INPUT -F f=@INPUT http://127.0.0.1:1/",
        "run -html INPUT -targets TARGETS",
        "run -html INPUT -baseline INPUT http://127.0.0.1:1/",
        "run -also csv=INPUT -threshold-file INPUT http://127.0.0.1:1/",
        "run -html INPUT PLAN",
        "run -html INPUT -timeout=never PLAN",
        "search -threshold p99<1s -html INPUT PLAN",
        "search -threshold p99<1s -output INPUT -targets TARGETS",
        "attack -output INPUT -plan PLAN",
        "import -output INPUT CURL"
      })
  void noCommandOverwritesAFileThatItsInputsName(String line) throws IOException {
    Path input = file("input", "precious");
    Map<String, Path> files =
        Map.of(
            "INPUT", input,
            "TARGETS", file("targets.txt", "POST http://127.0.0.1:1/\n@" + input),
            "PLAN",
                file(
                    "plan.yaml",
                    "scenarios: [{steps: [{url: 'http://127.0.0.1:1/', body-file: input}]}]"),
            "CURL", file("curl.sh", "curl http://127.0.0.1:1/ -F f=@" + input));
    Object[] words =
        Stream.of(line.split(" "))
            .map(
                word ->
                    Pattern.compile("[A-Z]{4,}")
                        .matcher(word)
                        .replaceAll(name -> files.get(name.group()).toString()))
            .toArray();

    FakeShell.given("").run(words).assertRefused(2, "is also an input");
    assertThat(input).hasContent("precious");
  }

  @Test
  void aMistypedFlagLeavesAnEarlierPage() throws IOException {
    Path page = file("page.html", "earlier");

    FakeShell.given("")
        .run("run", "-rate=abc", "-html", page, "http://127.0.0.1:1/")
        .assertRefused(2, "-rate 'abc'");
    assertThat(page).hasContent("earlier");
  }

  @Test
  void aPlansOutputCannotBeAReportToo() throws IOException {
    Path hits = file("hits.json", "earlier");
    Path plan =
        file(
            "plan.yaml",
            "output: '" + hits + "'\nscenarios: [{steps: [{url: 'http://127.0.0.1:1/'}]}]");

    FakeShell.given("")
        .run("run", "-also=json=" + hits, plan)
        .assertRefused(2, "name the same file");
    assertThat(hits).hasContent("earlier");
  }

  @Test
  void theLastOfTwoInputsWinsWithAWarning() throws IOException {
    FakeShell shell =
        FakeShell.given("")
            .run(
                "run",
                "-dry-run",
                "-template",
                "-data",
                file("a.csv", "id\nfirst"),
                "-data",
                file("b.csv", "id\nsecond"),
                "http://127.0.0.1:1/{{data.id}}");

    assertThat(shell.out.toString(UTF_8)).contains("/second").doesNotContain("/first");
    assertThat(shell.warnings)
        .singleElement()
        .asString()
        .containsSubsequence("-data takes one file", "b.csv", "in place of", "a.csv");
  }

  @ParameterizedTest
  @ValueSource(strings = {"run -encode=csv", "search -threshold=p50<1m -trial=1h"})
  void whileACommandRunsItsHitsAreInTheFileAndTheEarlierPageIsGone(String line) throws Exception {
    try (RawServer server = new RawServer(RawServer.OK)) {
      Path hits = file("hits", "earlier");
      Path page = file("page.html", "earlier");
      List<Object> words = new ArrayList<>(List.of(line.split(" ")));
      Collections.addAll(words, "-rate=1/h", "-output", hits, "-html", page, server.url());
      FakeShell shell = FakeShell.given("");
      CompletableFuture<FakeShell> ended = shell.start(words.toArray());

      FakeShell.await(() -> Files.readString(hits).contains(server.url()));
      assertThat(ended).isNotDone();
      assertThat(page).doesNotExist();
      shell.interrupt(1);
      ended.join();
    }
  }

  /** Runs a command on a plan, and interrupts it while the server holds a request for a path. */
  private FakeShell interruptedAt(String path, List<String> seen, Object... words)
      throws IOException {
    FakeShell shell = FakeShell.given("");
    try (RawServer server =
        new RawServer(
            (request, peer) -> {
              seen.add(request.path());
              if (request.path().equals(path)) {
                shell.interrupt(1);
              }
              peer.ok();
            })) {
      file(
          "plan.yaml",
          "base-url: "
              + server.url()
              + "\nsetup: [{url: /make}]\nscenarios: [{steps: [{url: /work}]}]\nteardown: [{url: /clean}]");
      return shell.run(words);
    }
  }

  @ParameterizedTest
  @CsvSource({"attack, -name=a, 0", "run, -name=a, 1", "search, -threshold=p50<1m, 1"})
  void anInterruptDuringTheSetupKeepsTheEarlierHitsAndRunsTheTeardown(
      String command, String flag, int code) throws IOException {
    Path hits = file("hits.json", "earlier");
    List<String> seen = new CopyOnWriteArrayList<>();

    interruptedAt(
            "/make", seen, command, flag, "-output", hits, "-plan", folder.resolve("plan.yaml"))
        .assertRefused(code, "interrupted before");
    assertThat(seen).containsExactly("/make", "/clean");
    assertThat(hits).hasContent("earlier");
  }

  @Test
  void anInterruptedDebugShowsWhatItSentAndRunsTheTeardown() throws IOException {
    FakeShell shell =
        interruptedAt(
            "/work", new CopyOnWriteArrayList<>(), "run", "-debug", folder.resolve("plan.yaml"));

    assertThat(shell.out.toString(UTF_8)).containsSubsequence("/make", "/work", "/clean");
    assertThat(shell.code).isEqualTo(130);
  }

  @Test
  void aSearchWhoseTeardownFailsStillGivesItsBoundsAndItsPage() throws IOException {
    try (RawServer server =
        new RawServer(
            (request, peer) ->
                peer.respond(request.path().equals("/clean") ? "503 Busy" : "200 OK", ""))) {
      Path plan =
          file(
              "plan.yaml",
              "lazy: false\nbase-url: "
                  + server.url()
                  + "\nscenarios: [{steps: [{url: /work}]}]\nteardown: [{url: /clean}]");
      Path page = folder.resolve("page.html");

      FakeShell shell =
          FakeShell.given("")
              .run(
                  "search", "-threshold=p50<1m", "-trial=200ms", "-type=json", "-html", page, plan);

      assertThat(Runs.json(shell).path("trials")).hasSize(1);
      assertThat(page).content().contains("</html>");
      assertThat(shell.warnings).last().asString().contains("the teardown failed");
      assertThat(shell.code).isEqualTo(1);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"text", "json"})
  void aSearchFailsItsGateThoughItsReaderHasLeft(String type) throws IOException {
    try (RawServer server = new RawServer((request, peer) -> peer.respond("500 No", ""))) {
      FakeShell shell = FakeShell.given("");
      shell.readerHasLeft = true;

      shell.run(
          "search",
          "-threshold=error_rate<1%",
          "-rate=15",
          "-trial=200ms",
          "-at-least=10",
          "-type",
          type,
          server.url());

      assertThat(shell.code).as("%s", shell.warnings).isEqualTo(3);
    }
  }
}
