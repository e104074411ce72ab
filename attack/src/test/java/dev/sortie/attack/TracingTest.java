package dev.sortie.attack;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sortie.command.testing.FakeShell;
import dev.sortie.hit.Hit;
import dev.sortie.testing.RawServer;
import dev.sortie.testing.Samples;
import io.opentelemetry.proto.collector.trace.v1.ExportTraceServiceRequest;
import io.opentelemetry.proto.trace.v1.Span;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;

@Execution(CONCURRENT)
class TracingTest {
  private static String hex(com.google.protobuf.ByteString bytes) {
    return HexFormat.of().formatHex(bytes.toByteArray());
  }

  @Test
  void aSampledRequestHasAHeaderASpanAndItsIdInTheHit() throws IOException {
    try (RawServer server =
            new RawServer(
                (request, peer) -> peer.respond(request.seq() % 2 == 0 ? "200 OK" : "500 No", ""));
        RawServer collector = new RawServer((request, peer) -> peer.respond("200 OK", ""))) {
      FakeShell shell = FakeShell.given("");
      shell.environment.putAll(
          Map.of(
              "OTEL_EXPORTER_OTLP_ENDPOINT",
              "http://127.0.0.1:" + collector.port(),
              "OTEL_SERVICE_NAME",
              "mine",
              "OTEL_TRACES_SAMPLER",
              "parentbased_traceidratio",
              "OTEL_TRACES_SAMPLER_ARG",
              "0.25"));
      List<Hit> traced =
          shell.run("attack", "-otel", "-rate=0", "-requests=400", server.url()).hits().stream()
              .filter(hit -> !hit.traceId().isEmpty())
              .toList();
      List<Span> spans = new ArrayList<>();
      for (RawServer.Received export : collector.requests()) {
        ExportTraceServiceRequest.parseFrom(export.body())
            .getResourceSpansList()
            .forEach(
                resource -> {
                  assertThat(resource.getResource().toString()).contains("mine");
                  resource.getScopeSpansList().forEach(scope -> spans.addAll(scope.getSpansList()));
                });
      }
      assertThat(traced).hasSizeBetween(50, 150);
      assertThat(spans)
          .allMatch(span -> span.getKind() == Span.SpanKind.SPAN_KIND_CLIENT)
          .map(
              span ->
                  hex(span.getTraceId())
                      + " "
                      + (span.getEndTimeUnixNano() - span.getStartTimeUnixNano())
                      + " "
                      + span.getStatus().getMessage())
          .containsExactlyInAnyOrderElementsOf(
              traced.stream()
                  .map(hit -> hit.traceId() + " " + hit.latency().toNanos() + " " + hit.error())
                  .toList());
      assertThat(server.requests())
          .flatMap(request -> request.headers("traceparent"))
          .containsExactlyInAnyOrderElementsOf(
              spans.stream()
                  .map(span -> "00-" + hex(span.getTraceId()) + "-" + hex(span.getSpanId()) + "-01")
                  .toList());
    }
  }

  @Test
  void telemetryThatFailsOnlyWarns() throws IOException {
    try (RawServer server = new RawServer(RawServer.OK);
        RawServer broken = new RawServer((request, peer) -> peer.respond("400 No", ""))) {
      FakeShell shell = FakeShell.given("");
      shell.environment.put("OTEL_EXPORTER_OTLP_ENDPOINT", broken.url());
      shell.run(
          "attack",
          "-otel",
          "-otel-sample=100%",
          "-pushgateway",
          broken.url(),
          "-rate=500",
          "-requests=20",
          server.url());
      assertThat(shell.code).isZero();
      assertThat(Samples.decode(shell.out.toByteArray())).hasSize(20).allMatch(Hit::succeeded);
      assertThat(shell.warnings)
          .anyMatch(line -> line.startsWith("20 of 20 spans were not delivered"))
          .anyMatch(line -> line.startsWith("the last push"));
    }
  }

  @Test
  void aSpanHasNoSignatureOfAUrl() throws IOException {
    try (RawServer server = new RawServer(RawServer.OK);
        RawServer collector = new RawServer(RawServer.OK)) {
      FakeShell shell = FakeShell.given("");
      shell.environment.put("OTEL_EXPORTER_OTLP_ENDPOINT", collector.url());
      String url = server.url() + "f?sig=abc&design=1&X-Amz-Signature=def";
      shell.run("attack", "-otel", "-otel-sample=100%", "-requests=1", url);

      assertThat(ExportTraceServiceRequest.parseFrom(collector.requests().get(0).body()).toString())
          .contains("/f?sig=REDACTED&design=1&X-Amz-Signature=REDACTED\"");
    }
  }
}
