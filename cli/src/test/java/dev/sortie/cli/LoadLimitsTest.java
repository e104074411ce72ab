package dev.sortie.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.sortie.command.testing.FakeShell;
import dev.sortie.command.testing.Runs;
import dev.sortie.testing.RawServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A limit of a plan that holds back the load of a flag is shown beside the gates. */
class LoadLimitsTest {
  private static final String RULE = "-threshold=error_rate<1%";
  private static final String CAPPED = "rate held all users together to 50/s";

  @TempDir private Path folder;
  private RawServer server;

  @BeforeEach
  void start() throws IOException {
    server = new RawServer(RawServer.OK);
  }

  @AfterEach
  void stop() throws IOException {
    server.close();
  }

  private Path plan(String keys) throws IOException {
    return Files.writeString(
        folder.resolve("plan.yaml"),
        "{" + keys + ", scenarios: [{steps: [{url: '" + server.url() + "'}]}]}");
  }

  /** Returns the standard output. A command may warn of a limit on stderr as well. */
  private static String printed(String input, Object... args) {
    FakeShell shell = FakeShell.given(input).run(args);

    assertThat(shell.code).as("%s", shell.warnings).isZero();
    return shell.out.toString(UTF_8);
  }

  private String attack(String keys, String flags) throws IOException {
    Stream<Object> command = Stream.of("attack", "-plan", plan(keys));
    return printed("", Stream.concat(command, Stream.of(flags.split(" "))).toArray());
  }

  /** The caveats, without those that a busy machine adds. */
  private static List<String> limits(String input) throws IOException {
    return Runs.json(FakeShell.given(input).run("report", "-type=json", RULE))
        .path("caveats")
        .valueStream()
        .map(JsonNode::asText)
        .filter(text -> text.startsWith("The plan's") || text.startsWith("The duration"))
        .toList();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "rate: 50, requests: 4 | -users=3 | " + CAPPED,
        "stages: '1m:=50', requests: 4 | -users=3 | stages capped the rate of all users",
        "rate: 20, duration: 300ms | -requests=900 | before it had sent the 900 requests",
        "users: 1, think-time: 100ms, duration: 300ms | -requests=900 | before it had sent the 900 requests",
        "rate: 50, requests: 4 | -duration=1m | ended the run before the 1m",
        "users: 1, requests: 4 | -duration=1m | ended the run before the 1m",
        "rate: 50, stages: '1m:50' | -duration=200ms | before its stages did"
      })
  void aLimitIsSaidOfHitsAndOfTheirSummary(String keys, String flags, String words)
      throws IOException {
    String hits = attack(keys, flags);

    assertThat(limits(hits)).singleElement().asString().contains(words);
    assertThat(limits(FakeShell.given(hits).run("report", "-type=summary").text()))
        .isEqualTo(limits(hits));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "rate: 50, users: 3 | -requests=4",
        "rate: 50, requests: 4 | -users=3 -rate=0",
        "users: 2, duration: 1m | -requests=4",
        "rate: 50, duration: 1m | -requests=4 -warmup=100ms",
        "rate: 20, requests: 900 | -duration=300ms",
        "users: 1, think-time: 200ms, requests: 900 | -duration=300ms"
      })
  void aLimitThatWasMeantOrNeverMetIsNotSaid(String keys, String flags) throws IOException {
    assertThat(limits(attack(keys, flags))).isEmpty();
  }

  @Test
  void everyFormatShowsItAndASelectionKeepsIt() throws IOException {
    String hits = attack("rate: 50, requests: 4", "-users=3");

    for (String type : List.of("text", "json", "markdown", "junit")) {
      assertThat(printed(hits, "report", "-type=" + type, RULE)).as(type).contains(CAPPED);
    }
    assertThat(printed(hits, "report", "-type=junit", RULE))
        .as("a test case keeps its name from run to run")
        .containsPattern("name=\"warnings\" time=\"0\">\\s+<skipped message=\"[^\"]*" + CAPPED);
    assertThat(printed(hits, "plot", RULE).replace("\\/", "/")).contains(CAPPED);
    assertThat(limits(FakeShell.given(hits).run("encode", "-where=ok").text()))
        .isEqualTo(limits(hits));
  }
}
