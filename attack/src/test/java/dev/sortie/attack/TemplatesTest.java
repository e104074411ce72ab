package dev.sortie.attack;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.sortie.command.testing.FakeShell;
import dev.sortie.hit.Hit;
import dev.sortie.testing.RawServer;
import java.io.IOException;
import java.nio.charset.Charset;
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
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Execution(CONCURRENT)
class TemplatesTest {
  private static final String AWKWARD = "a b&c=d/é?\"\\<#%";

  @TempDir private Path folder;
  private RawServer server;
  private String url;
  private int closedPort;

  @BeforeEach
  void start() throws IOException {
    server =
        new RawServer(
            (request, peer) ->
                peer.respond("200 OK", request.head(), "X-Echo: " + request.headers("X-Key")));
    url = "http://127.0.0.1:" + server.port();
    closedPort = RawServer.freePort();
  }

  @AfterEach
  void stop() throws IOException {
    server.close();
  }

  private FakeShell attack(String targets, Object... flags) {
    FakeShell shell = FakeShell.given(targets);
    shell.environment.putAll(
        Map.of("BASE", url, "KEY", "s3cret/key+1", "NOWHERE", "http://127.0.0.1:" + closedPort));
    return shell.run(
        Stream.concat(Stream.of("attack", "-template", "-users=1"), Stream.of(flags)).toArray());
  }

  private List<String> paths() {
    return server.requests().stream().map(RawServer.Received::path).toList();
  }

  @Test
  void everyGeneratorKeepsToItsFormAndASeedRepeatsThem() throws IOException {
    String target =
        url
            + "/{{seq}}/{{uuid}}/{{int -2 2}}/{{float 1 500 2}}/{{string 8 16}}/{{choice a 'b c'}}/{{once uuid}}/{{env ABSENT x}}/{{\"{{\"}}";
    assertThat(attack(target, "-requests=60", "-seed=1").hits())
        .allMatch(hit -> hit.label().equals("GET " + target.replace("ABSENT x", "ABSENT")));
    List<String> first = paths();
    assertThat(first)
        .allMatch(
            path ->
                path.matches(
                    "/\\d+/[\\da-f-]{14}4[\\da-f-]{4}[89ab][\\da-f-]{16}/-?[012]/\\d{1,3}\\.\\d\\d/\\w{8,16}/(a|b%20c)/.{36}/x/%7B%7B"));
    assertThat(
            IntStream.of(2, 3, 6, 7)
                .map(
                    part ->
                        (int) first.stream().map(path -> path.split("/")[part]).distinct().count()))
        .containsExactly(60, 5, 2, 1);
    attack(target, "-requests=60", "-seed=1").text();
    attack(target, "-requests=1").text();
    assertThat(paths().subList(60, 120)).isEqualTo(first).doesNotContain(paths().get(120));
  }

  @Test
  void aPlanCannotBeToldToLeaveItsBraces() throws IOException {
    Path plan =
        Files.writeString(
            folder.resolve("plan.yaml"), "scenarios: [{steps: [{url: '" + url + "/{{seq}}'}]}]");

    FakeShell.given("")
        .run("attack", "-plan", plan, "-requests=1", "-template=false")
        .assertRefused(2, "-template=false cannot apply");
    assertThat(paths()).isEmpty();
  }

  @Test
  void withoutTheFlagBracesAreText() throws IOException {
    FakeShell shell = FakeShell.given("").run("attack", "-requests=1", url + "/{{seq}}");

    assertThat(shell.warnings).singleElement().asString().startsWith("'{{seq}}' is sent as text");
    assertThat(shell.hitsSoFar()).map(Hit::label).containsExactly("");
    assertThat(paths()).containsExactly("/%7B%7Bseq%7D%7D");
  }

  @Test
  void valuesStayTextWhereverTheyStand() throws IOException {
    Path data =
        Files.writeString(
            folder.resolve("rows.json"),
            "{\"v\":"
                + new ObjectMapper().writeValueAsString(AWKWARD)
                + ",\"n\":1.50,\"zip\":\"007\",\"o\":{\"a\":1},\"line\":\"x\\r\\nEvil: 1\"}");
    Path json =
        Files.writeString(
            folder.resolve("json"),
            "{\"in\":\"\\\"{{data.v}}\",\"bare\":{{data.v}},\"n\":{{data.n}},\"zip\":{{data.zip}},\"line\":\"{{data.line}}\",\"o\":{{raw data.o}}}");
    Path form = Files.writeString(folder.resolve("form"), "v={{data.v}}");
    Path bytes = Files.writeString(folder.resolve("bytes"), "{{bytes 1024}}");
    List<Hit> hits =
        attack(
                "POST "
                    + url
                    + "/{{data.v}}?q={{data.v}}\n@"
                    + json
                    + "\nPOST "
                    + url
                    + "\nContent-Type: application/x-www-form-urlencoded\n@"
                    + form
                    + "\nPOST "
                    + url
                    + "\n@"
                    + bytes,
                "-requests=3",
                "-data",
                data)
            .hits();
    String encoded = "a%20b%26c%3Dd%2F%C3%A9%3F%22%5C%3C%23%25";
    assertThat(hits).allMatch(Hit::succeeded);
    assertThat(paths().get(0)).isEqualTo("/" + encoded + "?q=" + encoded);
    JsonNode sent = new ObjectMapper().readTree(server.requests().get(0).body());
    assertThat(Stream.of("in", "bare", "zip", "line").map(key -> sent.get(key).textValue()))
        .containsExactly("\"" + AWKWARD, AWKWARD, "007", "x\r\nEvil: 1");
    assertThat(new String(server.requests().get(0).body(), UTF_8))
        .contains("\"n\":1.50,", "\"o\":{\"a\":1}}");
    assertThat(server.requests().get(1).body()).asString().isEqualTo("v=" + encoded);
    assertThat(server.requests().get(2).body()).hasSize(1024);
  }

  @Test
  void aValueCannotAddAHeaderLine() throws IOException {
    Path data = Files.writeString(folder.resolve("rows.csv"), "v\nfine\n\"x\r\nEvil: 1\"\n");
    assertThat(attack(url + "\nX-V: {{data.v}}", "-data", data, "-data-order=once").hits())
        .map(Hit::error)
        .containsExactly("", "not sent: the value of X-V has a control character");
    assertThat(server.requests()).hasSize(1);
  }

  @Test
  void secretsReachTheServerAndNothingElse() throws IOException {
    Path file =
        Files.writeString(
            folder.resolve("env"),
            "\ufeff# mine\r\nEMPTY= # fill in\r\nexport PASS='hunter two' # note\r\n");
    String targets =
        "{{env BASE}}/?key={{env KEY}}\nX-Empty: {{env EMPTY none}}\nX-Key: {{env KEY}} {{env PASS}}\n\n{{env NOWHERE}}/";
    List<Hit> hits = attack(targets, "-requests=2", "-env-file", file).hits();
    assertThat(server.requests().get(0).head())
        .contains("?key=s3cret%2Fkey%2B1", "X-Key: s3cret/key+1 hunter two", "X-Empty: none");
    assertThat(hits)
        .map(Hit::url)
        .containsExactly("{{env BASE}}/?key={{env KEY}}", "{{env NOWHERE}}/");
    assertThat(hits.get(1).error())
        .isEqualTo("connect to *********:" + closedPort + ": connection refused");
    assertThat(
            attack(targets, "-requests=1", "-env-file", file, "-max-body=15").hits().get(0).body())
        .asString()
        .isEqualTo("GET /?key=*****");
    assertThat(
            hits
                + new String(hits.get(0).body(), UTF_8)
                + attack(targets, "-dry-run", "-env-file", file).text())
        .doesNotContain("s3cret", "hunter");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "UTF-8|name,n~Zoë,1~\"a,b\",2",
        "UTF-8|\ufeffname;n~~Zoë;1~;~a,b;2~",
        "UTF-16|name\tn~Zoë\t1~a,b\t2~",
        "windows-1252|sep=;~\"name\";\"n\";~Zoë;1;~a,b;2;~",
        "UTF-8|name~Zoë~a,b",
        "UTF-8|N, NAME~1, Zoë~2, \"a,b\"",
        "UTF-8|name,n~Zoë,1~name,n~\"a,b\"",
        "UTF-16|{\"name\":\"Zoë\"}~~{\"x\":1,\"name\":\"a,b\"}",
        "UTF-8|[{\"name\":\"Zoë\"},~{\"name\":\"a,b\"}]"
      })
  void dataReadsAsSpreadsheetsSaveIt(String charset, String text) throws IOException {
    Path rows =
        Files.writeString(
            folder.resolve("rows"), text.replace("~", "\r\n"), Charset.forName(charset));

    FakeShell shell = attack(url + "/{{data.name}}", "-data-order=once", "-data", rows);

    assertThat(shell.warnings)
        .hasSize(charset.equals("windows-1252") ? 1 : 0)
        .allMatch(notice -> notice.contains("read as Windows-1252"));
    assertThat(paths()).containsExactly("/Zo%C3%AB", "/a%2Cb");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "{{uiud}}|a~1|line 1: '{{uiud}}': unknown name, and no earlier step extracts it; the nearest is uuid",
        "{{env ABSENT}}|a~1|is not set",
        "{{int 5}}|a~1|expected {{int LOW HIGH}}",
        "{{int 5 1}}|a~1|lower bound",
        "{{seq|a~1|not closed",
        "{{data.b}}|a~1|no such column",
        "{{data.a}}|a,b~1,2~~1,2,3|line 4: it has 3 cells",
        "{{data.a}}|a|has no rows",
        "{{data.a}}|{\"a\":1}~{\"b\":1}|line 2 of"
      })
  void aFaultIsRefusedBeforeSending(String path, String rows, String message) throws IOException {
    attack(
            url + "/" + path,
            "-data",
            Files.writeString(folder.resolve("rows"), rows.replace('~', '\n')))
        .assertRefused(1, message);
    assertThat(server.connections()).isZero();
  }

  @Test
  void targetsCanHaveWeights() throws IOException {
    attack("75% GET " + url + "/a\n25% " + url + "/b", "-requests=40").text();
    attack(
            "{\"method\":\"GET\",\"url\":\""
                + url
                + "/b\",\"weight\":4}\n{\"method\":\"GET\",\"url\":\""
                + url
                + "/c\"}",
            "-format=json",
            "-requests=5")
        .text();
    assertThat(paths().stream().collect(Collectors.groupingBy(path -> path, Collectors.counting())))
        .isEqualTo(Map.of("/a", 30L, "/b", 14L, "/c", 1L));
  }

  @Test
  void anotherCodePageIsRefusedAndNotGuessed() throws IOException {
    attack(
            url + "/{{data.a}}",
            "-data",
            Files.writeString(folder.resolve("rows"), "a\nПривет", Charset.forName("windows-1251")))
        .assertRefused(1, "line 2: the text is not all UTF-8");
  }

  @Test
  void aLongSecretThatAnErrorCutsShortIsStarredToo() throws IOException {
    try (RawServer refusing =
        new RawServer(
            (request, peer) -> peer.respond("401 Not " + request.headers("X-Key").get(0), ""))) {
      FakeShell shell = FakeShell.given("");
      shell.environment.put("KEY", "k".repeat(300) + "\n");
      assertThat(
              shell
                  .run(
                      "attack", "-template", "-requests=1", "-H=X-Key: {{env KEY}}", refusing.url())
                  .hits())
          .map(Hit::error)
          .containsExactly("401 Not " + "*".repeat(196));
    }
  }
}
