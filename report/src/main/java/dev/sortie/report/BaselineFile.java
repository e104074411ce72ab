package dev.sortie.report;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.MappingIterator;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.sortie.command.Exit;
import dev.sortie.command.Input;
import dev.sortie.command.InputReader;
import dev.sortie.command.Shell;
import dev.sortie.internal.figure.Latency;
import dev.sortie.internal.figure.SummaryOptions;
import dev.sortie.internal.gate.Baseline;
import dev.sortie.internal.gate.Noise;
import dev.sortie.internal.text.TextFile;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Reads an earlier run, to compare with. */
final class BaselineFile {
  private static final int PEEK_BYTES = 64 << 10;

  /** In a hit or a summary these keys have numbers. */
  private static final Pattern REPORT_KEY = Pattern.compile("\"(latencies|bytes_in)\"\\s*:\\s*\\{");

  private BaselineFile() {}

  /** Reads hits, summaries, or a JSON report of Sortie's or Vegeta's. */
  static Baseline read(Shell shell, Input input, SummaryOptions options, boolean skipBad)
      throws InterruptedException {
    String start;
    try {
      start = TextFile.decodeLeniently(input.peek(PEEK_BYTES));
    } catch (IOException e) {
      throw input.failure(e);
    }
    if (REPORT_KEY.matcher(start).find() && !start.contains("\"sortie_summary\"")) {
      return fromReport(input, options.kind);
    }
    SummarySink gathering = new SummarySink(options, List.of(), Duration.ZERO);
    InputReader reading = new InputReader(shell, skipBad, List.of(input));
    reading.inAnyOrder(gathering, Duration.ZERO);
    if (reading.wasInterrupted() || gathering.summary.total.requests() == 0) {
      throw Exit.failed(input + ": the baseline was not read to its end, or is all warm-up");
    }
    Stream.concat(
            gathering.summary.shortfallWarnings().stream(), gathering.summary.warnings().stream())
        .forEach(warning -> shell.warn(input + ": " + warning));
    return Baseline.of(gathering.summary);
  }

  /** Of the reports that {@code -every} writes, the last is the whole run's. */
  private static Baseline fromReport(Input input, Latency kind) {
    JsonNode report;
    try (MappingIterator<JsonNode> all =
        new ObjectMapper().readerFor(JsonNode.class).readValues(input.text())) {
      do {
        report = all.nextValue();
      } while (all.hasNextValue());
    } catch (IOException e) {
      throw Exit.failed(
          input + ": it starts as a JSON report, but is cut off or is not valid JSON");
    }
    for (String key :
        List.of(
            "/latencies/50th",
            "/latencies/99th",
            "/requests",
            "/rate",
            "/throughput",
            "/success")) {
      if (!report.at(key).isNumber()
          || !Double.isFinite(report.at(key).asDouble())
          || report.at(key).asDouble() < 0) {
        throw Exit.failed(
            input + ": the report has no number at " + key.substring(1).replace('/', '.'));
      }
    }
    long requests = report.path("requests").asLong();
    String itsKind = report.path("latency_kind").asText(kind.word());
    if (requests == 0) {
      throw Exit.failed(input + ": the report is of no hits");
    }
    if (!itsKind.equals(kind.word())) {
      throw Exit.failed(
          input + ": the report is of another kind of latency; use -latency=" + itsKind);
    }
    long failures = requests - Math.round(report.path("success").asDouble() * requests);
    Map<String, Double> values =
        new HashMap<>(
            Map.of(
                "p50",
                report.at("/latencies/50th").asDouble(),
                "p99",
                report.at("/latencies/99th").asDouble(),
                "p99.9",
                report.at("/latencies/99.9th").asDouble(Double.NaN),
                Baseline.THROUGHPUT,
                report.path("throughput").asDouble(),
                Baseline.ERROR_RATE,
                (double) failures / requests));
    for (String metric : Baseline.OF_STREAMS) {
      values.put(
          metric, report.at("/" + metric.replaceFirst("_p(\\d+)$", "/$1th")).asDouble(Double.NaN));
    }
    return new Baseline(
        requests,
        report.path("rate").asDouble(),
        report.path("generator_limited").asBoolean(),
        values,
        noise(report.path("noise")));
  }

  private static Map<String, Noise> noise(JsonNode stored) {
    Map<String, Noise> noise = new HashMap<>();
    for (Map.Entry<String, JsonNode> metric : stored.properties()) {
      List<Double> leftOut = new ArrayList<>();
      metric.getValue().path("left_out").forEach(value -> leftOut.add(value.asDouble()));
      noise.put(metric.getKey(), new Noise(leftOut, metric.getValue().path("floor").asDouble()));
    }
    return noise;
  }
}
