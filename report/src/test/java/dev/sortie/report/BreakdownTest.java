package dev.sortie.report;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.command.testing.FakeShell;
import dev.sortie.command.testing.Runs;
import dev.sortie.hit.Hit;
import dev.sortie.testing.Samples;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class BreakdownTest {
  @Test
  void groupsAddUpToTheRun() throws IOException {
    assertThat(
            Runs.squeezed(
                Runs.given(Runs.thousand(1000))
                    .run("report", "-by=method,tag:zone", "-percentiles=0,100")))
        .contains(
            "Latencies [min, mean, 0, 100, max] 1ms, 500.5ms, 1ms, 1s, 1s",
            "method requests rate success mean p0 p100 max\nGET 900 90.09 100.00% 501ms 2ms 1s 1s\nPOST 100 10.01 80.00% 496ms 1ms 991ms 991ms\n",
            "(none) 1000");
    assertThat(
            Runs.json(Runs.given(Runs.thousand(1000)).run("report", "-type=json", "-by=status"))
                .at("/by/status"))
        .map(group -> group.get("name").asText() + " " + group.get("requests"))
        .containsExactly("200 980", "503 20");
    Runs.given(Runs.thousand(1))
        .run("report", "-type=hdrplot", "-by=url")
        .assertRefused(2, "-by does not show");
  }

  @Test
  void groupsAreBoundedButOneThatARuleNamesIsExact() throws IOException {
    List<Hit> hits =
        IntStream.range(0, 3000)
            .mapToObj(i -> Samples.hit(i, Duration.ofMillis(i)).url("http://h/" + i).build())
            .toList();
    FakeShell shell =
        Runs.given(hits)
            .run("report", "-type=json", "-by=url", "-threshold=max{url=http://h/2500}==2.5s");
    assertThat(shell.code).isZero();
    assertThat(Runs.json(shell).at("/by/url"))
        .hasSize(1002)
        .first()
        .matches(
            group ->
                group.get("name").asText().equals("other")
                    && group.get("requests").asInt() == 1999);
  }

  @Test
  void detailsShowTheSpreadThePhasesAndTheCauses() throws IOException {
    Hit ok =
        Samples.hit(0, Duration.ofMillis(10))
            .connect(Duration.ofMillis(1))
            .ttfb(Duration.ofMillis(6))
            .build();
    List<Hit> hits = new ArrayList<>(List.of(ok, ok));
    for (int port : new int[] {40001, 40002}) {
      hits.add(
          Samples.hit(5, Duration.ofMillis(30))
              .code(0)
              .error(
                  "Get \"http://h/"
                      + port
                      + "\": read tcp 10.0.0.1:"
                      + port
                      + "->10.0.0.2:80: read: connection reset by peer")
              .build());
    }
    assertThat(Runs.squeezed(Runs.given(hits).run("report", "-details")))
        .contains(
            "all 4 10ms 20ms 20ms 10ms",
            "ok 2 10ms 10ms 10ms 0s",
            "failed 2 30ms",
            "connect 2 1ms",
            "ttfb 2 6ms",
            "body 2 3ms",
            "read tcp: read: connection reset by peer 2 50.00%");
  }

  @Test
  void aFieldIsTalliedOrMeasured() throws IOException {
    List<Hit> hits =
        new ArrayList<>(
            IntStream.rangeClosed(1, 100)
                .mapToObj(
                    i ->
                        Runs.withBody(
                            "{\"error\":{\"code\":\"E" + i % 2 + "\"},\"n\":" + (i - 10) + "}"))
                .toList());
    hits.add(Runs.withBody("<html>"));
    hits.add(Runs.withBody("{").toBuilder().truncated(true).build());
    assertThat(Runs.squeezed(Runs.given(hits).run("report", "-field=$.error.code", "-field=$.n")))
        .contains(
            "E0 50 49.02%",
            "(absent) 1", "(body not kept whole) 1", "numbers 100 -9 40.5 40 80 85 89 90");
  }

  @Test
  void manyLargeNumbersThatLieCloseKeepTheirPercentilesApart() throws IOException {
    List<Hit> hits =
        IntStream.rangeClosed(0, 20_000)
            .mapToObj(i -> Runs.withBody("{\"id\":" + (1_700_000_000_000L + i) + "}"))
            .toList();
    assertThat(Runs.squeezed(Runs.given(hits).run("report", "-field=$.id", "-percentiles=25,40")))
        .contains("20001 1700000000000 1700000010000 1700000005000 1700000008000 1700000020000");
  }

  @Test
  void aTimelineIsNotCumulativeAndShowsAStall() throws IOException {
    // 100 a second from half past a second; what is sent in the second after next waits for its
    // end.
    List<Hit> hits =
        IntStream.range(50, 450)
            .mapToObj(
                i ->
                    Samples.hit(10L * i, Duration.ofMillis(i / 100 == 2 ? 3001 - 10L * i : 1))
                        .build())
            .toList();
    assertThat(
            Runs.squeezed(Runs.given(hits).run("report", "-type=timeline", "-percentiles=0"))
                .lines()
                .skip(1))
        .containsExactly(
            "2027-01-15 08:00:00 50 100.0 100.0 0 1ms 1ms -",
            "2027-01-15 08:00:01 100 100.0 100.0 0 1ms 1ms -",
            "2027-01-15 08:00:02 100 100.0 0.0 0 11ms 1.001s -",
            "2027-01-15 08:00:03 100 100.0 200.0 0 1ms 1ms -",
            "2027-01-15 08:00:04 50 100.0 100.0 0 1ms 1ms -");
  }

  @Test
  void usersTextStaysTextInEveryType() throws IOException {
    List<Hit> hits =
        List.of(Samples.hit(0, Duration.ZERO).label("=cmd|\u001b[2J,<b>@team").build());
    assertThat(Runs.given(hits).run("report", "-type=csv", "-by=label").text())
        .contains("label,\"'=cmd|\\x1b[2J,<b>@team\",1,0,");
    assertThat(Runs.given(hits).run("report", "-type=markdown", "-by=label").text())
        .contains("| =cmd\\|\\\\x1b\\[2J,\\<b\\>@<!---->team |");
    assertThat(Runs.given(hits).run("report", "-by=label").text()).doesNotContain("\u001b");
  }

  @Test
  void theWarmUpIsLeftOutAndSaidToBe() throws IOException {
    List<Hit> hits =
        Runs.thousand(1000).stream()
            .map(hit -> hit.toBuilder().stage(hit.seq() < 100 ? "warmup" : "").build())
            .toList();
    assertThat(Runs.squeezed(Runs.given(hits).run("report")))
        .contains("throughput] 900,", "Left out: 100 hits of the warm-up");
    assertThat(Runs.squeezed(Runs.given(hits).run("report", "-keep-warmup")))
        .contains("throughput] 1000,")
        .doesNotContain("Left out");
    Runs.given(hits.subList(0, 100)).run("report").assertRefused(1, "every hit is of the warm-up");
  }

  @Test
  void aBurstAtEitherEndOfARunIsNoEnormousRate() throws IOException {
    List<Hit> bursts =
        IntStream.range(0, 200)
            .mapToObj(i -> Samples.hit(i / 50 * 1000 + 500, Duration.ofNanos(i)).build())
            .toList();
    assertThat(
            Runs.json(Runs.given(bursts).run("report", "-type=json", "-interval=1s"))
                .get("timeline"))
        .hasSize(4)
        .allMatch(
            row -> row.get("offered").asDouble() == 50 && row.get("throughput").asDouble() == 50);
  }
}
