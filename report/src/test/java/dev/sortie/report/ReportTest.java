package dev.sortie.report;

import static dev.sortie.command.testing.FakeShell.given;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.sortie.codec.Encoding;
import dev.sortie.command.testing.FakeShell;
import dev.sortie.testing.Samples;
import java.io.IOException;
import java.io.PipedInputStream;
import java.io.PipedOutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ReportTest {
  private static final Path VEGETA = Samples.path("vegeta.json");
  private static final ObjectMapper JSON = new ObjectMapper();

  private static String golden(String name) throws IOException {
    return Files.readString(Samples.path("vegeta.report." + name));
  }

  /** The exact nearest-rank value, which Vegeta's t-digest only estimates. */
  private static long exact(double quantile) throws IOException {
    long[] sorted =
        Samples.hits("vegeta.json").stream()
            .mapToLong(hit -> hit.latency().toNanos())
            .sorted()
            .toArray();
    return sorted[Math.max(0, (int) Math.ceil(quantile * sorted.length - 1e-9) - 1)];
  }

  @ParameterizedTest
  @ValueSource(strings = {"vegeta.json", "vegeta.csv", "vegeta.gob", "trunks.msgpack"})
  void textIsVegetasButForItsPercentiles(String name) throws IOException {
    String percentiles = "(?<=9\\.29ms, )(\\S+ ){4}";

    assertThat(given("").run("report", Samples.path(name)).text().replaceFirst(percentiles, ""))
        .isEqualTo(golden("txt").replaceFirst(percentiles, ""));
  }

  @Test
  void jsonIsVegetasInUtcWithExactPercentiles() throws IOException {
    JsonNode ours =
        JSON.readTree(
            given("").run("report", "-type=json", "-buckets", "[0,2ms,10ms,50ms]", VEGETA).text());
    JsonNode theirs = JSON.readTree(golden("json").replace("T16:", "T14:").replace("+02:00", "Z"));

    for (int percent : new int[] {50, 90, 95, 99}) {
      assertThat(ours.get("latencies").get(percent + "th").asLong())
          .isCloseTo(exact(percent / 100.0), withinPercentage(0.1));
      ours.withObject("/latencies")
          .set(percent + "th", theirs.get("latencies").get(percent + "th"));
    }
    assertThat(ours.withObject("/latencies").remove("99.9th").asLong()).isEqualTo(exact(0.999));
    assertThat(ours.toString()).isEqualTo(theirs.toString());
  }

  @Test
  void theHistogramIsVegetas() throws IOException {
    assertThat(given("").run("report", "-type", "hist[2ms, 10ms,50ms]", VEGETA).text())
        .isEqualTo(golden("hist.txt"));
    assertThat(given("").run("report", "--type=hist", "--buckets=[0,2ms,10ms,50ms]", VEGETA).text())
        .isEqualTo(golden("hist.txt"));
  }

  @Test
  void hdrplotIsVegetasWithExactValues() throws IOException {
    String ours = given("").run("report", "-type=hdrplot", VEGETA).text();

    assertThat(ours.replaceAll("(?m)^.{11}", ""))
        .isEqualTo(golden("hdrplot.txt").replaceAll("(?m)^.{11}", ""));
    for (String row : ours.lines().skip(1).toList()) {
      String[] cells = row.split(" +");
      assertThat(Double.parseDouble(cells[0]) * 1e6)
          .isCloseTo(exact(Double.parseDouble(cells[1])), withinPercentage(0.1));
    }
  }

  private static byte[] lagging(long everyMicros, long worstMillis) throws IOException {
    return Samples.encode(
        IntStream.range(0, 1000)
            .mapToObj(
                i ->
                    Samples.hit(i, Duration.ofMillis(1))
                        .lag(
                            i == 0
                                ? Duration.ofMillis(worstMillis)
                                : Duration.ofNanos(everyMicros * 1000))
                        .build())
            .toList(),
        Encoding.JSON);
  }

  @ParameterizedTest
  @CsvSource({"80,30,false", "5000,5,true", "80,900,true"})
  void theGeneratorIsNamedOnlyWhenItsLagMatters(long everyMicros, long worstMillis, boolean limited)
      throws IOException {
    String text = given(lagging(everyMicros, worstMillis)).run("report").text();
    FakeShell json = given(lagging(everyMicros, worstMillis)).run("report", "-type=json");

    assertThat(text).containsPattern("\nLag +\\[50, 99, max] .*\nError Set:\n");
    assertThat(text.contains("The load generator was the limit")).isEqualTo(limited);
    assertThat(json.warnings).hasSize(limited ? 1 : 0);
    assertThat(JSON.readTree(json.out.toByteArray()).get("generator_limited").asBoolean())
        .isEqualTo(limited);
  }

  @Test
  void scheduledLatencyAddsTheLagAndChangesNothingElse() throws IOException {
    JsonNode server = JSON.readTree(given(lagging(80, 30)).run("report", "-type=json").text());
    JsonNode scheduled =
        JSON.readTree(
            given(lagging(80, 30))
                .run("report", "-type=json", "-latency=scheduled", "-buckets=[2ms]")
                .text());

    assertThat(scheduled.at("/latencies/min").asLong()).isEqualTo(1_080_000);
    assertThat(scheduled.at("/latencies/max").asLong()).isEqualTo(31_000_000);
    assertThat(scheduled.at("/buckets/2000000").asLong()).isEqualTo(1);
    assertThat(scheduled.get("throughput")).isEqualTo(server.get("throughput"));
  }

  @Test
  void aServersControlCharactersAreShownAsEscapes() throws IOException {
    byte[] hit =
        Samples.encode(
            List.of(Samples.hit(0, Duration.ZERO).error("500 \u001b[2J\n\u009b").build()),
            Encoding.GOB);

    assertThat(given(hit).run("report").text()).endsWith("500 \\x1b[2J\\n\\x9b\n");
  }

  @Test
  void everyTicksWhileNoHitArrives() throws Exception {
    PipedOutputStream pipe = new PipedOutputStream();
    FakeShell shell = new FakeShell(new PipedInputStream(pipe, 1 << 20));
    CompletableFuture<FakeShell> running = shell.start("report", "-every=20ms", "-type=json");
    FakeShell.await(() -> shell.out.toString(UTF_8).lines().count() >= 3);
    pipe.write(Files.readAllBytes(VEGETA));
    pipe.close();

    List<String> reports = running.get().text().lines().toList();
    assertThat(reports.get(2)).contains("\"requests\":0,");
    assertThat(reports.get(reports.size() - 1)).contains("\"requests\":300,");
  }

  @Test
  void aLargeFileReadOnSeveralCoresGivesTheSameReportAndTheSameLine(@TempDir Path folder)
      throws IOException {
    String many = Files.readString(VEGETA).repeat(150);
    Path large = Files.writeString(folder.resolve("large.json"), many);
    String alone = onCores(1).run("report", "-type=json", "-buckets=[5ms]", large).text();

    assertThat(alone).contains("\"requests\":45000,");
    assertThat(onCores(3).run("report", "-type=json", "-buckets=[5ms]", large).text())
        .isEqualTo(alone);
    Files.writeString(large, many + "{broken\n" + many);
    given("").run("report", large).assertRefused(1, "large.json: line 45001 is damaged");
  }

  private static FakeShell onCores(int count) {
    FakeShell shell = given("");
    shell.useCpus(count);
    return shell;
  }
}
