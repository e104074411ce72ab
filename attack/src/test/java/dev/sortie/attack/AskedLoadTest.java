package dev.sortie.attack;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sortie.command.testing.FakeShell;
import dev.sortie.hit.Hit;
import dev.sortie.testing.RawServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;

/** An attack sends what was asked for, or says how it does not. */
@Execution(CONCURRENT)
class AskedLoadTest {
  @TempDir private Path folder;
  private String unserved;

  @BeforeEach
  void reservePort() throws IOException {
    unserved = "http://127.0.0.1:" + RawServer.freePort() + "/";
  }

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
    assertThat(attack("-dry-run", "-shard=0/2", unserved + "a", unserved + "b").warnings)
        .singleElement()
        .asString()
        .contains("only 1 of the 2 targets", "such as 3");
    assertThat(attack("-dry-run", "-shard=0/3", unserved + "a", unserved + "b").warnings).isEmpty();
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
  void rowsThatUsersMustShareAreNamed() throws IOException {
    assertThat(
            attack(
                    "-dry-run",
                    "-template",
                    rows(2),
                    "-data-order=user",
                    "-rate=0",
                    "-workers=8",
                    unserved + "{{data.n}}")
                .warnings)
        .singleElement()
        .asString()
        .contains("only 2 rows, so the 8 workers share them");
    CountDownLatch overlapping = new CountDownLatch(6);
    try (RawServer server =
        new RawServer(
            (request, peer) -> {
              overlapping.countDown();
              overlapping.await();
              peer.ok();
            })) {
      assertThat(
              attack(
                      "-template",
                      rows(2),
                      "-data-order=user",
                      "-rate=1000",
                      "-requests=6",
                      server.url() + "{{data.n}}")
                  .warnings)
          .singleElement()
          .asString()
          .contains("iterations that overlap share them");
    }
  }

  @Test
  void aDryRunMarksTheUserThatItCannotKnow() throws IOException {
    String url = unserved + "{{user}}/{{data.n}}";
    assertThat(attack("-dry-run", "-template", rows(2), "-data-order=user", url).text())
        .contains("GET " + unserved + "ANY-USER/ANY-USER.n", "ANY-USER stands for");
    assertThat(attack("-dry-run", "-template", rows(2), "-data-order=user", "-users=1", url).text())
        .contains("# 4\nGET " + unserved + "0/1")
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
}
