package dev.sortie.attack;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.command.testing.FakeShell;
import dev.sortie.testing.RawServer;
import io.opentelemetry.proto.collector.trace.v1.ExportTracePartialSuccess;
import io.opentelemetry.proto.collector.trace.v1.ExportTraceServiceRequest;
import io.opentelemetry.proto.collector.trace.v1.ExportTraceServiceResponse;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What schedulers tell an attack, and what collectors and gateways answer it. */
class ReceiversTest {
  @ParameterizedTest
  @CsvSource({
    "STEP_NUM_TASKS=4 PROCID=2, 2/4",
    "ARRAY_TASK_COUNT=3 ARRAY_TASK_MIN=10 ARRAY_TASK_MAX=20 ARRAY_TASK_STEP=5 ARRAY_TASK_ID=15 NTASKS=8 PROCID=0, 1/3",
    "ARRAY_TASK_COUNT=2 ARRAY_TASK_MAX=1 ARRAY_TASK_ID=1 STEP_NUM_TASKS=2 PROCID=1, 3/4"
  })
  void slurmGivesAShardItsIndexAndItsCount(String variables, String shard) throws IOException {
    try (RawServer server = new RawServer(RawServer.OK)) {
      FakeShell shell = FakeShell.given("");
      Stream.of(variables.split(" "))
          .forEach(
              pair ->
                  shell.environment.put(
                      "SLURM_" + pair.replaceFirst("=.*", ""), pair.replaceFirst(".*=", "")));

      assertThat(shell.run("attack", "-shard=auto", "-requests=4", server.url()).hits())
          .isNotEmpty()
          .allMatch(hit -> hit.shard().equals(shard));
    }
  }

  @Test
  void aCollectorsRetryAfterIsKeptAndItsRejectedSpansAreCounted() throws IOException {
    byte[] partial =
        ExportTraceServiceResponse.newBuilder()
            .setPartialSuccess(
                ExportTracePartialSuccess.newBuilder()
                    .setRejectedSpans(1)
                    .setErrorMessage("too old"))
            .build()
            .toByteArray();
    List<Long> times = new CopyOnWriteArrayList<>();
    try (RawServer server = new RawServer(RawServer.OK);
        RawServer collector =
            new RawServer(
                (request, peer) -> {
                  times.add(System.nanoTime());
                  peer.respond(
                      times.size() == 1 ? "429 Slow down" : "200 OK",
                      times.size() == 1 ? "" : new String(partial, UTF_8),
                      "Retry-After: 2");
                })) {
      FakeShell shell = FakeShell.given("");
      shell.environment.putAll(
          Map.of(
              "OTEL_EXPORTER_OTLP_TRACES_ENDPOINT",
              collector.url() + "own",
              "OTEL_EXPORTER_OTLP_HEADERS",
              "x-key=a%20b"));
      shell.run("attack", "-otel", "-otel-sample=100%", "-requests=1", server.url());

      assertThat(shell.warnings).containsExactly("the collector rejected 1 of 1 spans: 'too old'");
      assertThat(times.get(1) - times.get(0)).isGreaterThan(1_900_000_000L);
      RawServer.Received export = collector.requests().get(1);
      assertThat(export.path() + export.headers("x-key")).isEqualTo("/own[a b]");
      assertThat(ExportTraceServiceRequest.parseFrom(export.body()).toString())
          .contains("server.address", "server.port", "network.protocol.version");
    }
  }

  @Test
  void theLastPushIsTriedAgainWithTheFiguresOfStreamsAndANameThatHasASpace() throws IOException {
    AtomicInteger finals = new AtomicInteger();
    try (RawServer server =
            new RawServer((request, peer) -> peer.respond("200 OK", "data: a\n\n"));
        RawServer gateway =
            new RawServer(
                (request, peer) ->
                    peer.respond(
                        new String(request.body(), UTF_8).contains("request_seconds_count")
                                && finals.incrementAndGet() == 1
                            ? "503 Busy"
                            : "200 OK",
                        "",
                        "Retry-After: 1"))) {
      FakeShell shell =
          FakeShell.given("")
              .run(
                  "attack",
                  "-name=a b/c",
                  "-stream=sse",
                  "-requests=1",
                  "-pushgateway",
                  gateway.url(),
                  server.url());

      assertThat(shell.warnings).noneMatch(warning -> warning.contains("last push"));
      assertThat(finals).hasValue(2);
      RawServer.Received last = gateway.requests().get(gateway.requests().size() - 1);
      assertThat(last.line())
          .isEqualTo("PUT /metrics/job/sortie/attack@base64/YSBiL2M=/shard/0 HTTP/1.1");
      assertThat(new String(last.body(), UTF_8))
          .contains("sortie_first_event_seconds_count{", "sortie_events_total{")
          .doesNotContain("sortie_tokens");
    }
  }
}
