package dev.sortie.attack;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.networknt.schema.InputFormat;
import com.networknt.schema.Schema;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import dev.sortie.command.Flags;
import dev.sortie.command.testing.FakeShell;
import dev.sortie.hit.Hit;
import dev.sortie.internal.option.Options;
import dev.sortie.internal.option.Trait;
import dev.sortie.testing.RawServer;
import dev.sortie.testing.Samples;
import dev.sortie.testing.Shop;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@Execution(CONCURRENT)
class PlansTest {
  @TempDir private Path folder;
  private final Shop shop = new Shop();
  private RawServer server;

  @BeforeEach
  void start() throws IOException {
    server = new RawServer(shop);
  }

  @AfterEach
  void stop() throws IOException {
    server.close();
  }

  private Path save(String name, String text) throws IOException {
    return Files.writeString(
        folder.resolve(name), text.replace("127.0.0.1:8080", "127.0.0.1:" + server.port()));
  }

  private FakeShell attack(String plan, Object... flags) throws IOException {
    return FakeShell.given("")
        .run(
            Stream.concat(
                    Stream.of(
                        "attack",
                        "-plan",
                        save("plan.yaml", "base-url: http://127.0.0.1:8080\n" + plan)),
                    Stream.of(flags))
                .toArray());
  }

  private static Schema schema() throws IOException {
    return SchemaRegistry.withDefaultDialect(SpecificationVersion.DRAFT_2020_12)
        .getSchema(Files.readString(Samples.ROOT.resolve("docs/plan.schema.json")));
  }

  @Test
  void aFailedExtractionEndsTheIterationAndAFailedCheckDoesNot() throws IOException {
    assertThat(
            attack(
                    "scenarios:\n- steps:\n  - {url: /a, checks: ['$.ok == false']}\n  - {url: /b, extract: {id: $.absent}}\n  - url: /c/{{id}}\n",
                    "-requests=1")
                .hits())
        .map(hit -> hit.label() + ": " + hit.error())
        .containsExactly("GET /a: check failed: $.ok == false", "GET /b: extraction failed: id");
    assertThat(server.requests()).hasSize(2);
  }

  @Test
  void aStepIsInTheStageInWhichItIsDue() throws IOException {
    assertThat(
            attack(
                    "scenarios: [{steps: [{url: /a, think-time: 1s}, {url: /b}]}]",
                    "-stages=1s:=10:first,1h:=10:second",
                    "-requests=3")
                .hits())
        .map(hit -> hit.label() + " " + hit.stage())
        .containsOnly("GET /a first", "GET /b second");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "\"42\"",
        "\"01234\"",
        "\"1.0\"",
        "\"true\"",
        "\"[a\"",
        "42",
        "true",
        "1.10",
        "0.00000050",
        "1.5E-40"
      })
  void anExtractedValueIsSentAsItCameAndEqualsItself(String json) throws IOException {
    try (RawServer same =
        new RawServer((request, peer) -> peer.respond("200 OK", "{\"v\":" + json + "}"))) {
      List<Hit> hits =
          attack(
                  """
                  scenarios:
                    - steps:
                        - {url: '%1$s', extract: {v: $.v}}
                        - url: '%1$s'
                          headers: {V: '{{v}}'}
                          checks: ['$.v == {{v}}', '$.v in x,{{v}}', 'not $.v != {{v}}', '$.v != 1{{v}}']
                  """
                      .formatted(same.url()),
                  "-requests=1")
              .hits();

      assertThat(hits).map(Hit::error).containsExactly("", "");
      assertThat(same.requests().get(1).headers("V")).containsExactly(json.replace("\"", ""));
    }
  }

  @Test
  void theWarmUpsIterationsAddNoStepToACountOfThem() throws IOException {
    assertThat(
            attack(
                    "scenarios: [{steps: [{url: /a, think-time: 300ms}, {url: /b}]}]",
                    "-warmup=200ms",
                    "-requests=3")
                .hits())
        .hasSize(26)
        .filteredOn(hit -> hit.stage().isEmpty())
        .hasSize(6);
  }

  @Test
  void theSetUpRunsOnceAndVariablesLastAnIteration() throws IOException {
    List<Hit> hits =
        attack(
                """
        variables: {id: "{{uuid}}"}
        setup:
          - {url: /login, extract: {first: {header: set-cookie, regex: 'session=(\\w+)'}}}
        scenarios:
          - steps:
              - {url: "/a/{{first}}/{{id}}", think-time: 40ms, extract: {item: {regex: '"id":(\\d+)'}}}
              - {url: "/b/{{first}}/{{id}}?{{item}}"}
        """,
                "-requests=3")
            .hits();
    List<RawServer.Received> later = server.requests().subList(1, 7);
    assertThat(hits).hasSize(6).allMatch(hit -> !hit.lag().isZero());
    assertThat(later)
        .allMatch(
            request ->
                request
                    .headers("Cookie")
                    .get(0)
                    .startsWith("session=" + request.path().split("/")[2]));
    assertThat(
            later.stream()
                .map(request -> request.seq() + request.path().substring(2).replace("?7", ""))
                .distinct())
        .hasSize(3);
    attack("setup: [{url: /account}]\nscenarios: [{steps: [{url: /}]}]")
        .assertRefused(1, "the setup failed at 'GET /account': 403 Forbidden");
  }

  @Test
  void bodiesAreFramedAndFlagsOverrideThePlan() throws IOException {
    save("note.txt", "hello {{seq}}");
    attack(
            """
        requests: 50
        name: planned
        headers: {X-A: plan, X-B: plan, Content-Type: application/json}
        scenarios:
          - {name: up, weight: 2, steps: [{url: /up, multipart: {a: "n{{seq}}", f: {file: note.txt, type: text/plain}}}, {method: put, url: /put, body-file: note.txt}]}
          - {name: other, steps: [{url: /other}]}
        """,
            "-requests=1",
            "-H=x-a: flag",
            "-scenario=up")
        .text();
    RawServer.Received upload = server.requests().get(0);
    String boundary =
        upload.headers("Content-Type").get(0).replace("multipart/form-data; boundary=", "--");
    assertThat(upload.head())
        .startsWith("POST /up")
        .contains("x-a: flag", "X-B: plan", "X-Sortie-Attack: planned")
        .doesNotContain("X-A");
    assertThat(upload.body())
        .asString()
        .isEqualTo(
            boundary
                + "\r\nContent-Disposition: form-data; name=\"a\"\r\n\r\nn0\r\n"
                + boundary
                + "\r\nContent-Disposition: form-data; name=\"f\"; filename=\"note.txt\"\r\nContent-Type: text/plain\r\n\r\nhello {{seq}}\r\n"
                + boundary
                + "--\r\n");
    assertThat(server.requests())
        .hasSize(2)
        .last()
        .matches(
            request ->
                request.line().startsWith("PUT")
                    && new String(request.body(), UTF_8).equals("hello 0"));
  }

  @Test
  void cookiesAreKeptOutsidePlansOnlyWhenAskedFor() throws IOException {
    String targets = server.url().replaceFirst("/?$", "/login\n") + server.url();
    FakeShell.given(targets).run("attack", "-users=1", "-requests=2").text();
    FakeShell.given(targets).run("attack", "-users=1", "-requests=2", "-cookies").text();
    assertThat(server.requests())
        .map(request -> request.headers("Cookie").size())
        .containsExactly(0, 0, 0, 1);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "durtaion: 5s|line 2: unknown key 'durtaion'; did you mean duration?",
        "duration: 5|line 2: -duration '5': expected a duration",
        "rate: fast|line 2: -rate 'fast'",
        "rate: 1~rate: 2|line 3: 'rate' is given twice",
        "rate: [1, 2]|takes one value",
        "version: 2|reads plans of version 1",
        "thresholds: [p99<5]|line 2: thresholds: expected a duration",
        "scenarios:~- steps:~  - url: /~    extrct: {}|line 5: unknown key 'extrct'; did you mean extract?",
        "scenarios:~- steps:~  - url: {{a}}/x|in quotes",
        "scenarios:~- steps:~  - url: {{a}}|in quotes",
        "scenarios:~- steps: [{url: /, extract: {a: $.a}}]~- steps: [{url: '/{{a}}'}]|line 4: url: '{{a}}': unknown name",
        "scenarios: [{steps: [{name: x}]}]|'url' is missing",
        "scenarios: [{steps: [{url: /, extract: {a: {css: '>>['}}}]}]|not a CSS selector",
        "scenarios: [{steps: [{url: /, body: a, form: {}}]}]|one body",
        "scenarios: [{steps: [{url: /, checks: [nope]}]}]|line 2: checks: at 'nope'",
        "x-a: &a [*a]|nested too deeply"
      })
  void aFaultGetsItsLine(String plan, String message) throws IOException {
    attack(plan.replace('~', '\n')).assertRefused(2, message);
    assertThat(server.connections()).isZero();
  }

  private static List<String> schemaKeys(String pointer) throws IOException {
    List<String> keys = new ArrayList<>();
    new ObjectMapper()
        .readTree(Samples.ROOT.resolve("docs/plan.schema.json").toFile())
        .at(pointer + "/properties")
        .fieldNames()
        .forEachRemaining(keys::add);
    return keys;
  }

  @Test
  void theSchemaHasEveryFlagAndTakesTheSample() throws IOException {
    List<String> flags =
        new Flags(new AttackCommand(FakeShell.given("")))
            .spec().options().stream()
                .map(flag -> flag.longestName().substring(1))
                .filter(
                    name ->
                        !name.equals("plan")
                            && !name.equals("debug")
                            && Options.with(Trait.CURL).stream()
                                .noneMatch(curl -> curl.key().equals(name)))
                .toList();

    assertThat(schemaKeys("")).containsAll(flags);
    assertThat(schema().validate(Files.readString(Samples.path("v1.plan.yaml")), InputFormat.YAML))
        .isEmpty();
    assertThat(schema().validate("scenarios: [{steps: [{url: /, extrct: {}}]}]", InputFormat.YAML))
        .isNotEmpty();
  }

  /** A plan is refused at its first unknown key, and here the last key is one. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "''|{%s}",
        "/$defs/scenario|{scenarios: [{%s}]}",
        "/$defs/step|{scenarios: [{steps: [{%s}]}]}"
      })
  void everyKeyOfTheSchemaIsKnown(String pointer, String outline) throws IOException {
    String keys = String.join(": 1, ", schemaKeys(pointer)) + ": 1, last: 1";

    FakeShell.given("")
        .run("attack", "-dry-run", "-plan", save("plan.yaml", outline.formatted(keys)))
        .assertRefused(2, "unknown key 'last'");
  }

  @Test
  void aPathFromAVariableIsJoinedAndOneFromAResponseIsALink() throws IOException {
    String plan =
        "base-url: http://127.0.0.1:8080/api\nvariables: {p: /x}\nscenarios: [{steps: [{url: '{{p}}', extract: {next: {header: Content-Type, regex: '/\\w+'}}}, {url: '{{next}}'}]}]";
    assertThat(
            FakeShell.given("")
                .run("attack", "-plan", save("plan.yaml", plan), "-requests=1")
                .hits())
        .map(Hit::url)
        .containsExactly(
            "http://127.0.0.1:" + server.port() + "/api/x",
            "http://127.0.0.1:" + server.port() + "/json");
    assertThat(server.requests()).map(RawServer.Received::path).containsExactly("/api/x", "/json");
  }

  @Test
  void extractionSeesIntoGzipThatTheStepAskedForItself() throws IOException {
    byte[] packed = Samples.gzip("{\"id\":7}".getBytes(UTF_8));
    try (RawServer zipping =
        new RawServer(
            (request, peer) ->
                peer.write(
                    Samples.concat(
                        ("HTTP/1.1 200 OK\r\nContent-Encoding: gzip\r\nContent-Length: "
                                + packed.length
                                + "\r\n\r\n")
                            .getBytes(UTF_8),
                        packed)))) {
      assertThat(
              attack(
                      "scenarios: [{steps: [{url: '"
                          + zipping.url()
                          + "', headers: {Accept-Encoding: gzip}, extract: {id: $.id}}, {url: '/{{id}}'}]}]",
                      "-requests=1")
                  .hits())
          .allMatch(Hit::succeeded);
      assertThat(server.requests()).map(RawServer.Received::path).containsExactly("/7");
    }
  }
}
