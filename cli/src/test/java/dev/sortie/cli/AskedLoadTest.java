package dev.sortie.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.hit.Hit;
import dev.sortie.testing.RawServer;
import java.io.IOException;
import java.io.PipedInputStream;
import java.io.PipedOutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** An attack sends what was asked for, or says how it does not. */
class AskedLoadTest {
  @TempDir private Path folder;

  private static FakeShell attack(Object... args) {
    return FakeShell.given("").run(Stream.concat(Stream.of("attack"), Stream.of(args)).toArray());
  }

  private Path plan(RawServer server, String steps) throws IOException {
    return Files.writeString(
        folder.resolve("plan.yaml"),
        "base-url: " + server.url() + "\nscenarios:\n- steps:\n" + steps);
  }

  private String rows(int count) throws IOException {
    return "-data="
        + Files.writeString(
            folder.resolve("rows.csv"),
            "n\n"
                + IntStream.rangeClosed(1, count)
                    .mapToObj(n -> n + "\n")
                    .collect(Collectors.joining()));
  }

  @Test
  void everyTargetMeetsEveryRowAndTheFirstPassIsInOrder() throws IOException {
    try (RawServer server = new RawServer(RawServer.OK)) {
      attack(
              "-template",
              rows(4),
              "-rate=0",
              "-workers=1",
              "-requests=8",
              server.url() + "a{{data.n}}",
              server.url() + "b{{data.n}}")
          .text();
      assertThat(server.requests())
          .map(RawServer.Received::path)
          .containsExactly("/a1", "/b2", "/a3", "/b4", "/a2", "/b3", "/a4", "/b1");
    }
  }

  @Test
  void aShardThatPassesTargetsByWarnsAndNamesAWayOut() {
    assertThat(
            attack("-dry-run", "-shard=0/2", "http://localhost/a", "http://localhost/b").warnings)
        .singleElement()
        .asString()
        .contains("only 1 of the 2 targets", "such as 3");
    assertThat(
            attack("-dry-run", "-shard=0/3", "http://localhost/a", "http://localhost/b").warnings)
        .isEmpty();
  }

  @Test
  void anIterationThatEndsEarlyStillTakesItsPauses() throws IOException {
    try (RawServer server = new RawServer(RawServer.OK)) {
      List<Hit> hits =
          attack(
                  "-users=1",
                  "-requests=3",
                  "-plan",
                  plan(
                      server, "  - {url: /a, extract: {x: $.x}}\n  - {url: /b, think-time: 100ms}"))
              .hits();
      assertThat(hits).map(Hit::iteration).containsExactly("failed", "failed", "failed");
      assertThat(Duration.between(hits.get(0).timestamp(), hits.get(2).timestamp()))
          .isGreaterThanOrEqualTo(Duration.ofMillis(200));
    }
  }

  @Test
  void theReportCountsIterationsByHowTheyEnded() throws Exception {
    try (RawServer server =
        new RawServer(
            (request, peer) -> peer.respond(request.seq() == 1 ? "500 No" : "200 OK", ""))) {
      Path plan =
          Files.writeString(
              folder.resolve("plan.yaml"),
              "base-url: "
                  + server.url()
                  + "\nscenarios:\n- steps: [{url: /a}, {url: /b}]\n- steps: [{url: /a}]\n- steps: [{url: /a, think-time: 1h}, {url: /b}]");
      FakeShell shell = FakeShell.given("");
      CompletableFuture<FakeShell> done =
          shell.start("attack", "-rate=100", "-requests=6", "-plan", plan);
      FakeShell.await(() -> shell.out.toString(UTF_8).lines().count() == 8);
      shell.interrupt(1);
      String summary = FakeShell.given(done.get().text()).run("report", "-type=summary").text();
      assertThat(Runs.json(FakeShell.given(summary).run("report", "-type=json")).get("iterations"))
          .hasToString("{\"completed\":3,\"failed\":1,\"cut_off\":2}");
      assertThat(Runs.squeezed(FakeShell.given(shell.text()).run("report")))
          .contains("iterations completed failed cut off\n 6 3 1 2");
    }
  }

  @Test
  void rowsThatUsersMustShareAreNamed() throws IOException {
    assertThat(
            attack(
                    "-dry-run",
                    "-template",
                    rows(2),
                    "-data-order=user",
                    "-rate=0",
                    "-workers=8",
                    "http://localhost/{{data.n}}")
                .warnings)
        .singleElement()
        .asString()
        .contains("only 2 rows, so the 8 workers share them");
    try (RawServer server = new RawServer((request, peer) -> peer.stall())) {
      assertThat(
              attack(
                      "-template",
                      rows(2),
                      "-data-order=user",
                      "-rate=1000",
                      "-requests=6",
                      "-timeout=200ms",
                      server.url() + "{{data.n}}")
                  .warnings)
          .singleElement()
          .asString()
          .contains("iterations that overlap share them");
    }
  }

  @Test
  void aDryRunMarksTheUserThatItCannotKnow() throws IOException {
    String url = "http://localhost/{{user}}/{{data.n}}";
    assertThat(attack("-dry-run", "-template", rows(2), "-data-order=user", url).text())
        .contains("GET http://localhost/ANY-USER/ANY-USER.n", "ANY-USER stands for");
    assertThat(attack("-dry-run", "-template", rows(2), "-data-order=user", "-users=1", url).text())
        .contains("# 4\nGET http://localhost/0/1")
        .doesNotContain("ANY-USER");
  }

  @Test
  void placeholdersInExtractionsAndFileNamesAreFilledAsText() throws IOException {
    Files.writeString(folder.resolve("a.bin"), "file");
    try (RawServer server =
        new RawServer(
            (request, peer) ->
                peer.respond(
                    "200 OK",
                    "{\"id\":\"a'.\\\"\",\"n\":1,\"k\":\"x.y\",\"x.y\":7,\"xzy\":8,\"items\":[{\"id\":\"b\",\"v\":4},{\"id\":\"a'.\\\"\",\"v\":5}]}"))) {
      Path plan =
          plan(
              server,
              """
      - {url: /, extract: {id: $.id, n: $.n, k: $.k}}
      - url: /
        extract:
          quoted: "$.items[?(@.id == '{{id}}')].v"
          bare: "$.items[?(@.id == {{id}})].v"
          index: "$.items[{{n}}].v"
          member: "$.{{k}}"
          matched: {regex: '.*"{{k}}":(\\d)'}
      - url: /{{quoted}}{{bare}}{{index}}{{member}}{{matched}}
        multipart: {f: {file: a.bin, filename: "{{id}}.png"}}
    """);
      assertThat(attack("-requests=1", "-plan", plan).hits())
          .map(Hit::error)
          .containsExactly("", "", "");
      assertThat(server.requests().get(2).path()).isEqualTo("/55577");
      assertThat(new String(server.requests().get(2).body(), UTF_8))
          .contains("filename=\"a'.%22.png\"");
      attack("-plan", plan(server, "  - {url: /, extract: {x: {css: '#{{seq}}'}}}"))
          .assertRefused(2, "line 4: css: it cannot have a placeholder");
    }
  }

  @Test
  void slowLazyInputIsNamedInPlaceOfTheGenerator() throws Exception {
    try (RawServer server = new RawServer(RawServer.OK)) {
      PipedOutputStream pipe = new PipedOutputStream();
      CompletableFuture<FakeShell> done =
          new FakeShell(new PipedInputStream(pipe))
              .start("attack", "-lazy", "-rate=1000", "-format=json");
      try (pipe) {
        for (int sent = 1; sent <= 5; sent++) {
          int count = sent;
          pipe.write(("{\"method\":\"GET\",\"url\":\"" + server.url() + "\"}\n").getBytes(UTF_8));
          pipe.flush();
          FakeShell.await(() -> server.requests().size() == count);
          Thread.sleep(100);
        }
      }
      assertThat(FakeShell.given(done.get().text()).run("report", "-threshold=p99<1h").text())
          .contains("The input was the limit")
          .doesNotContain("more cores");
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "-users=2 -think-time=700ms -duration=1s",
        "-user-stages=200ms:=2,600ms:=0",
        "-users=2 -rate=1 -duration=600ms",
        "-rate=0 -warmup=100ms -requests=50",
        "-stages=200ms:=50,300ms:=0 -warmup=100ms",
        "-pace=linear -rate=100 -slope=-500"
      })
  void aRunThatEndsAsPlannedIsWholeHoweverQuietItsEnd(String flags) throws IOException {
    try (RawServer server = new RawServer(RawServer.OK)) {
      FakeShell report =
          FakeShell.given(attack((Object[]) (flags + " " + server.url()).split(" ")).text())
              .run("report", "-type=json", "-threshold=p99<1h");
      assertThat(Runs.json(report).get("complete").asBoolean()).as("%s", report.warnings).isTrue();
      assertThat(Runs.json(report).has("completeness")).isFalse();
    }
  }

  @Test
  void shardsWithoutAnyRequestAreNotMissed() throws IOException {
    try (RawServer server = new RawServer(RawServer.OK)) {
      assertThat(
              FakeShell.given(attack("-requests=1", "-shard=0/3", server.url()).text())
                  .run("report", "-threshold=p99<1h")
                  .code)
          .isZero();
    }
  }
}
