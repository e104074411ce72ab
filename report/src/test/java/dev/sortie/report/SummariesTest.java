package dev.sortie.report;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.codec.Encoding;
import dev.sortie.command.testing.FakeShell;
import dev.sortie.command.testing.Runs;
import dev.sortie.hit.Hit;
import dev.sortie.testing.Samples;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class SummariesTest {
  private static final String[] EVERYTHING = {
    "report",
    "-type=json",
    "-details",
    "-interval=2s",
    "-by=url,method,status,attack,label,stage,shard,tag:zone,tag:none",
    "-percentiles=1,99.99",
    "-threshold=p99{method=PUT}<20ms",
    "-threshold=check_pass_rate>50%",
    "-buckets=[0,1ms,30ms]"
  };

  private static List<Hit> run(int shards) {
    Random random = new Random(shards);
    return IntStream.range(0, 6000)
        .mapToObj(
            i ->
                Samples.hit(i, Duration.ofNanos((long) Math.exp(12 + 7 * random.nextDouble())))
                    .seq(i)
                    .shard(i % shards + "/" + shards)
                    .url("http://h/" + i % 23)
                    .method(i % 5 == 0 ? "PUT" : "GET")
                    .code(i % 31 == 0 ? 500 : 200)
                    .error(i % 31 == 0 ? "500 Zoë" : "")
                    .stage(i < 100 ? "warmup" : i < 3000 ? "ramp" : "hold")
                    .lag(Duration.ofNanos(1 + random.nextInt(90_000)))
                    .ttfb(Duration.ofNanos(100_000))
                    .bytesIn(i)
                    .tags(i % shards == 1 && i > 500 ? Map.of("zone", "eu") : Map.of())
                    .checks(Map.of("c", i % 3 > 0))
                    .build())
        .toList();
  }

  private static String summary(List<Hit> hits) throws IOException {
    return Runs.given(hits).run("report", "-type=summary", "-buckets=[0,1ms,30ms]").text();
  }

  private static List<Hit> shard(List<Hit> hits, String name) {
    return hits.stream().filter(hit -> hit.shard().equals(name)).toList();
  }

  @Test
  void summariesGiveExactlyTheReportOfTheirHits() throws IOException {
    List<Hit> hits = run(3);
    String merged =
        summary(shard(hits, "2/3")) + summary(shard(hits, "0/3")) + summary(shard(hits, "1/3"));
    String twice =
        FakeShell.given(merged).run("report", "-type=summary", "-buckets=[0,1ms,30ms]").text();
    String mixed =
        summary(shard(hits, "0/3"))
            + new String(Samples.encode(shard(hits, "1/3"), Encoding.JSON), UTF_8)
            + summary(shard(hits, "2/3"));
    FakeShell direct = Runs.given(hits).run((Object[]) EVERYTHING);
    for (String stored : List.of(merged, twice, mixed)) {
      FakeShell again = FakeShell.given(stored).run((Object[]) EVERYTHING);
      assertThat(again.out.toString(UTF_8)).isEqualTo(direct.out.toString(UTF_8));
      assertThat(again.code).isEqualTo(direct.code).isEqualTo(3);
    }
  }

  @Test
  void streamedSummariesAddUpToTheWhole() throws Exception {
    List<Hit> hits = run(1);
    java.io.PipedOutputStream pipe = new java.io.PipedOutputStream();
    FakeShell shell = new FakeShell(new java.io.PipedInputStream(pipe, 1 << 22));
    CompletableFuture<FakeShell> done = shell.start("report", "-type=summary", "-every=20ms");
    try (pipe) {
      pipe.write(Samples.encode(hits.subList(0, 2500), Encoding.JSON));
      pipe.flush();
      FakeShell.await(() -> shell.out.size() > 0);
      pipe.write(Samples.encode(hits.subList(2500, 6000), Encoding.JSON));
    }
    assertThat(done.get().text().lines()).hasSizeGreaterThan(1);
    assertThat(FakeShell.given(shell.text()).run("report", "-details", "-interval=1s").text())
        .isEqualTo(Runs.given(hits).run("report", "-details", "-interval=1s").text());
  }

  @Test
  void whatASummaryCannotGiveIsRefused() throws IOException {
    String stored = summary(run(1));
    FakeShell.given(stored)
        .run("report", "-type=hist[0,2ms]")
        .assertRefused(1, "does not hold these buckets");
    FakeShell.given(stored).run("report", "-field=$.a").assertRefused(1, "needs the hits' bodies");
    FakeShell.given(stored)
        .run("report", "-keep-warmup")
        .assertRefused(1, "made without -keep-warmup");

    FakeShell.given(stored.replace("_summary\":1", "_summary\":2"))
        .run("report")
        .assertRefused(1, "a newer Sortie");
    FakeShell.given(stored.replace("\"count\":5900", "\"count\":5901"))
        .run("report")
        .assertRefused(1, "is damaged");
    assertThat(FakeShell.given(stored + stored.substring(0, 999)).run("report").warnings)
        .singleElement()
        .asString()
        .contains("line 2 is cut off");
  }

  @Test
  void aMissingShortOrDoubledShardIsNamed() throws IOException {
    List<Hit> hits = run(4);
    String stored =
        summary(Stream.concat(shard(hits, "0/4").stream(), shard(hits, "0/4").stream()).toList())
            + summary(shard(hits.subList(0, 4000), "1/4"))
            + summary(shard(hits, "3/4"));
    assertThat(FakeShell.given(stored).run("report").text())
        .contains(
            "Given twice, and counted twice: shard 0/4.",
            "Ended early: shard 1/4 (by 2.002s).",
            "Missing: shard 2/4.");
    assertThat(Runs.given(hits).run("report").text()).doesNotContain("shard");
  }

  @Test
  void aSummaryOfFormatVersion1OpensWhole() throws IOException {
    assertThat(
            FakeShell.given(Files.readAllBytes(Samples.path("v1.summary.json")))
                .run((Object[]) EVERYTHING)
                .out
                .toString(UTF_8))
        .isEqualTo(
            FakeShell.given(Files.readAllBytes(Samples.path("v1.summarised.json.gz")))
                .run((Object[]) EVERYTHING)
                .out
                .toString(UTF_8))
        .contains("\"name\":\"eu\"");
  }

  @Test
  void aReportAndRulesOfFormatVersion1StillGate() {
    FakeShell shell =
        FakeShell.given("")
            .run(
                "report",
                "-baseline",
                Samples.path("v1.report.json"),
                "-tolerance=0%",
                "-threshold-file",
                Samples.path("v1.gates"),
                "-metric=cpu=120%",
                Samples.path("v1.summary.json"));
    assertThat(shell.code).isZero();
    assertThat(Runs.squeezed(shell))
        .contains(
            "PASS p99.9 ",
            "PASS success{tag:zone=eu}>50%",
            "cpu 120.00% 80.00% 1 0.5 0",
            "PASS budget score<=0.2");
  }

  @Test
  void aSummaryOfTooManyGroupsKeepsThoseThatItsHitsKeep() throws IOException {
    List<Hit> hits =
        IntStream.range(0, 1100)
            .mapToObj(i -> Samples.hit(i, Duration.ofMillis(1)).label("z" + i).build())
            .toList();
    assertThat(FakeShell.given(summary(hits)).run("report", "-by=label").text())
        .isEqualTo(Runs.given(hits).run("report", "-by=label").text());
  }
}
