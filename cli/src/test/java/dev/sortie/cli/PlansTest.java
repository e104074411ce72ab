package dev.sortie.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.networknt.schema.InputFormat;
import com.networknt.schema.Schema;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import dev.sortie.attack.AttackCommand;
import dev.sortie.command.Flags;
import dev.sortie.command.Shell;
import dev.sortie.hit.Hit;
import dev.sortie.internal.scenario.PlanReader;
import dev.sortie.testing.RawServer;
import dev.sortie.testing.Samples;
import dev.sortie.testing.Shop;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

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

  @ParameterizedTest
  @ValueSource(strings = {"v1.plan.yaml", "v1.plan.toml"})
  void aHundredUsersNeverSendEachOthersCookiesOrTokens(String sample) throws IOException {
    save(
        "accounts.csv",
        IntStream.range(0, 100)
            .mapToObj(i -> "user" + i + "," + Shop.password("user" + i))
            .collect(Collectors.joining("\n", "user,password\n", "\n")));
    Path plan = save(sample, Files.readString(Samples.path(sample)));
    FakeShell shell = FakeShell.given("").run("attack", "-plan", plan, "-max-body=0");
    assertThat(shell.hits())
        .hasSize(1200)
        .allMatch(
            hit ->
                hit.succeeded()
                    && hit.body().length == 0
                    && hit.tags().equals(Map.of("scenario", "buy", "team", "shop")));
    assertThat(shop.violations).isEmpty();
    assertThat(List.of(shop.orders.get(), shop.logouts.get())).containsOnly(300);
    assertThat(
            server.requests().stream()
                .filter(request -> request.line().startsWith("POST /login"))
                .map(request -> new String(request.body(), UTF_8).split("&")[0])
                .distinct())
        .hasSize(100);
    assertThat(
            Runs.squeezed(
                FakeShell.given(shell.out.toByteArray()).run("report", "-plan", plan, "-by=label")))
        .contains(
            "log in 300",
            "own account 300 0 100.00%",
            "PASS error_rate==0%",
            "PASS p99{label=order}<1m");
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

  @Test
  void theSchemaHasEveryKeyAndTakesTheSample() throws IOException {
    JsonNode schema =
        new ObjectMapper().readTree(Samples.ROOT.resolve("docs/plan.schema.json").toFile());
    Stream<String> flags =
        new Flags(new AttackCommand(FakeShell.given("")))
            .spec().options().stream()
                .map(flag -> flag.longestName().substring(1))
                .filter(name -> !name.equals("plan"));
    assertThat(schema.get("properties").fieldNames())
        .toIterable()
        .containsExactlyInAnyOrderElementsOf(
            Stream.concat(flags, PlanReader.KEYS.stream()).toList());
    assertThat(schema.at("/$defs/step/properties").fieldNames())
        .toIterable()
        .containsExactlyInAnyOrderElementsOf(PlanReader.STEP_KEYS);
    assertThat(schema.at("/$defs/scenario/properties").fieldNames())
        .toIterable()
        .containsExactlyInAnyOrderElementsOf(PlanReader.SCENARIO_KEYS);
    assertThat(schema().validate(Files.readString(Samples.path("v1.plan.yaml")), InputFormat.YAML))
        .isEmpty();
    assertThat(schema().validate("scenarios: [{steps: [{url: /, extrct: {}}]}]", InputFormat.YAML))
        .isNotEmpty();
  }

  @Test
  void initAsksOnATerminalAndWritesAPlanThatRuns() throws IOException {
    Path plan = folder.resolve("new.yaml");
    FakeShell init = FakeShell.given("nonsense\n" + server.url() + "\n40\n100 ms\n\n");
    init.terminals.add(Shell.Stream.IN);
    assertThat(init.run("init", "-output", plan).warnings)
        .anyMatch(line -> line.contains("has no scheme"));
    assertThat(schema().validate(Files.readString(plan), InputFormat.YAML)).isEmpty();
    assertThat(FakeShell.given("").run("attack", "-plan", plan).hits())
        .hasSize(4)
        .allMatch(Hit::succeeded);
    FakeShell.given("").run("init", "-output", plan).assertRefused(1, "exists already");
  }

  @ParameterizedTest
  @ValueSource(strings = {"plan", "targets"})
  void aRecordingLosesItsCredentialsAndFoldsItsRepeats(String kind) throws IOException {
    Path har = save("recording.har", "\ufeff" + Files.readString(Samples.path("recording.har")));
    FakeShell imported =
        FakeShell.given("").run("import", "-to", kind, "-filter=127\\.0", "-filter=!\\.png", har);
    Path file = save("imported", imported.out.toString(UTF_8));
    assertThat(imported.warnings)
        .contains("set these variables first: TOKEN, COOKIE, API_KEY, PASSWORD");
    assertThat(file)
        .content()
        .doesNotContain("recorded-", "Sec-Fetch", "authority", "logo", "elsewhere");
    FakeShell shell = FakeShell.given("");
    shell.environment.putAll(
        Map.of("TOKEN", "t", "COOKIE", "c=1", "API_KEY", "k&", "PASSWORD", "p\""));
    (kind.equals("plan")
            ? shell.run("attack", "-plan", file, "-requests=3")
            : shell.run("attack", "-targets", file, "-template", "-format=json", "-requests=3"))
        .text();
    assertThat(server.requests())
        .map(
            request ->
                request.path()
                    + request.headers("Authorization")
                    + request.headers("Cookie")
                    + new String(request.body(), UTF_8))
        .containsExactlyInAnyOrder(
            "/items?api_key=k%26&page=1[Bearer t][c=1]",
            "/items?api_key=k%26&page=1[Bearer t][c=1]",
            "/profile[][]{\"note\":\"{{seq}}\",\"password\":\"p\\\"\"}");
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
