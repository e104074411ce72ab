package dev.sortie.report;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.sortie.codec.Encoding;
import dev.sortie.command.testing.FakeShell;
import dev.sortie.command.testing.Runs;
import dev.sortie.hit.Hit;
import dev.sortie.testing.Samples;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Of 100 requests in one second, 30 take 20 ms each and 70 were never sent. */
class UnsentHitsTest {
  private static final List<Hit> HITS =
      IntStream.range(0, 100)
          .mapToObj(
              i -> {
                boolean sent = i % 10 < 3;
                return Samples.hit(5 + 10L * i, Duration.ofMillis(sent ? 20 : 0))
                    .seq(i)
                    .lag(Duration.ofNanos(1000))
                    .method(sent ? "GET" : "POST")
                    .code(sent ? 200 : 0)
                    .error(sent ? "" : "any cause")
                    .build();
              })
          .toList();

  @ParameterizedTest
  @EnumSource(Encoding.class)
  void theyAreErrorsWithoutALatencyInEveryEncoding(Encoding encoding) throws IOException {
    JsonNode report =
        Runs.json(FakeShell.given(Samples.encode(HITS, encoding)).run("report", "-type=json"));

    assertThat(report.path("requests").asLong()).isEqualTo(100);
    assertThat(report.path("unsent").asLong()).isEqualTo(70);
    assertThat(report.path("success").asDouble()).isEqualTo(0.3);
    assertThat(report.at("/latencies/min").asLong()).isEqualTo(20_000_000);
    assertThat(report.at("/latencies/mean").asLong()).isEqualTo(20_000_000);
  }

  @ParameterizedTest
  @ValueSource(strings = {"server", "scheduled"})
  void aTimelineCountsThemAndASummaryGivesTheSameReport(String latency) throws IOException {
    Object[] flags = {"report", "-type=json", "-interval=1s", "-by=method", "-latency=" + latency};
    String summary = Runs.given(HITS).run("report", "-type=summary", "-latency=" + latency).text();
    JsonNode direct = Runs.json(Runs.given(HITS).run(flags));

    assertThat(direct.at("/timeline/0/requests").asLong()).isEqualTo(100);
    assertThat(direct.at("/timeline/0/errors").asLong()).isEqualTo(70);
    assertThat(direct.at("/timeline/0/latencies/min").asLong()).isGreaterThanOrEqualTo(20_000_000);
    assertThat(Runs.json(FakeShell.given(summary).run(flags))).isEqualTo(direct);
  }

  @Test
  void aGroupOfThemHasItsCountAndNoTimesAndFailsARuleOnLatency() throws IOException {
    FakeShell text = Runs.given(HITS).run("report", "-by=method", "-threshold=p50{method=POST}<1s");

    assertThat(text.code).isEqualTo(3);
    assertThat(Runs.squeezed(text))
        .contains("Not sent [total] 70")
        .containsPattern("POST 70 \\S+ 0\\S*% - - - - - -");
    assertThat(Runs.given(HITS).run("report", "-by=method", "-type=csv").text())
        .containsPattern("method,POST,70,70,[\\d.]+,0.000,,,");
  }

  @Test
  void aHistogramIsOfTheRequestsThatWereSent() throws IOException {
    assertThat(Runs.squeezed(Runs.given(HITS).run("report", "-type=hist[0,1ms]")))
        .contains("1ms] 0 0.00%", "+Inf] 30 100.00%");
  }

  @Test
  void aBaselineCountsOnlyTheHitsThatHaveALatency(@TempDir Path folder) throws IOException {
    Path baseline =
        Files.writeString(
            folder.resolve("before.json"), Runs.given(HITS).run("report", "-type=json").text());

    assertThat(Runs.squeezed(Runs.given(Runs.thousand(1)).run("report", "-baseline", baseline)))
        .contains("30 hits are too few to compare p99,")
        .containsPattern("p50 20(\\.\\d+)?ms");
  }
}
