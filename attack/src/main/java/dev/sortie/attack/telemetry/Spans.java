package dev.sortie.attack.telemetry;

import static java.util.concurrent.TimeUnit.SECONDS;

import dev.sortie.hit.Hit;
import dev.sortie.internal.text.Traces;
import dev.sortie.internal.text.Url;
import io.opentelemetry.api.trace.Span;
import io.opentelemetry.api.trace.SpanKind;
import io.opentelemetry.api.trace.StatusCode;
import io.opentelemetry.api.trace.Tracer;
import io.opentelemetry.sdk.OpenTelemetrySdk;
import io.opentelemetry.sdk.autoconfigure.AutoConfiguredOpenTelemetrySdk;
import io.opentelemetry.sdk.autoconfigure.spi.ConfigurationException;
import io.opentelemetry.sdk.common.CompletableResultCode;
import io.opentelemetry.sdk.trace.IdGenerator;
import io.opentelemetry.sdk.trace.data.SpanData;
import io.opentelemetry.sdk.trace.export.SpanExporter;
import io.opentelemetry.sdk.trace.samplers.Sampler;
import java.util.Collection;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.regex.Pattern;

/**
 * Makes a client span of each hit that carries a trace id. The SDK's queue drops what it cannot
 * send.
 */
public final class Spans {
  /** The values in a query that OpenTelemetry's conventions for {@code url.full} call sensitive. */
  private static final Pattern SIGNATURE =
      Pattern.compile(
          "([?&](?:AWSAccessKeyId|Signature|sig|X-Goog-Signature|X-Amz-(?:Signature|Credential|Security-Token))=)[^&#]*");

  private static final long LAST_EXPORT_SECONDS = 5;

  private final AtomicLong delivered = new AtomicLong();
  private final PartialSuccess partial = new PartialSuccess();
  private final OpenTelemetrySdk sdk;
  private final Tracer tracer;
  private String traceId = "";
  private long made;

  /** Sets the SDK up from the {@code OTEL_} variables, or throws an IllegalArgumentException. */
  public Spans(Map<String, String> environment) {
    Map<String, String> properties =
        new HashMap<>(
            Map.of(
                "otel.exporter.otlp.protocol",
                "http/protobuf",
                "otel.bsp.max.queue.size",
                "16384",
                "otel.bsp.schedule.delay",
                "1000"));
    if (!environment.getOrDefault("OTEL_RESOURCE_ATTRIBUTES", "").contains("service.name")) {
      properties.put("otel.service.name", "sortie");
    }
    environment.forEach(
        (name, value) -> {
          if (name.startsWith("OTEL_") && !value.isEmpty()) {
            properties.put(name.toLowerCase(Locale.ROOT).replace('_', '.'), value);
          }
        });
    try {
      sdk =
          AutoConfiguredOpenTelemetrySdk.builder()
              .disableShutdownHook()
              .setComponentLoader(partial)
              .addPropertiesSupplier(() -> properties)
              .addPropertiesCustomizer(
                  all -> Map.of("otel.metrics.exporter", "none", "otel.logs.exporter", "none"))
              .addSpanExporterCustomizer((exporter, all) -> new Counting(exporter))
              // The loops have sampled already, and have chosen the ids.
              .addTracerProviderCustomizer(
                  (provider, all) ->
                      provider.setSampler(Sampler.alwaysOn()).setIdGenerator(new OwnIds()))
              .build()
              .getOpenTelemetrySdk();
    } catch (ConfigurationException e) {
      throw new IllegalArgumentException(
          "the OTEL_ variables cannot be used: "
              + String.valueOf(e.getMessage()).replaceFirst("[:=].*", ""),
          e);
    }
    tracer = sdk.getTracer("dev.sortie");
  }

  /** Takes a hit, on one thread. Attributes follow the semantic conventions for HTTP clients. */
  public void add(Hit hit) {
    traceId = hit.traceId();
    if (traceId.isEmpty()) {
      return;
    }
    made++;
    Span span =
        tracer
            .spanBuilder(hit.label().isEmpty() ? hit.method() : hit.label())
            .setNoParent()
            .setSpanKind(SpanKind.CLIENT)
            .setStartTimestamp(hit.timestamp())
            .setAttribute("http.request.method", hit.method())
            .setAttribute("url.full", SIGNATURE.matcher(hit.url()).replaceAll("$1REDACTED"))
            .setAttribute("sortie.seq", hit.seq())
            .setAttribute("sortie.lag", hit.lag().toNanos())
            .startSpan();
    Map.of("sortie.attack", hit.attack(), "sortie.stage", hit.stage(), "sortie.shard", hit.shard())
        .forEach(
            (name, value) -> {
              if (!value.isEmpty()) {
                span.setAttribute(name, value);
              }
            });
    server(hit.url(), span);
    if (hit.proto().startsWith("HTTP/")) {
      span.setAttribute(
          "network.protocol.version",
          hit.proto().substring("HTTP/".length()).replaceFirst("([23])\\.0", "$1"));
    }
    if (hit.code() != 0) {
      span.setAttribute("http.response.status_code", hit.code());
    }
    if (!hit.succeeded()) {
      span.setStatus(StatusCode.ERROR, hit.error())
          .setAttribute("error.type", hit.code() >= 400 ? Integer.toString(hit.code()) : "_OTHER");
    }
    span.end(hit.timestamp().plus(hit.latency()));
  }

  private static void server(String url, Span span) {
    try {
      Url parsed = Url.parse(url);
      span.setAttribute("server.address", parsed.host()).setAttribute("server.port", parsed.port());
    } catch (IllegalArgumentException e) {
      // The host is a secret, and the hit has a placeholder for it.
    }
  }

  /** Sends what is queued, for a few seconds at most, and says how much never arrived. */
  public void finish(Consumer<String> warn) {
    sdk.getSdkTracerProvider().shutdown().join(LAST_EXPORT_SECONDS, SECONDS);
    partial.warning(made).ifPresent(warn);
    if (delivered.get() < made) {
      warn.accept(
          (made - delivered.get())
              + " of "
              + made
              + " spans were not delivered; check OTEL_EXPORTER_OTLP_ENDPOINT, or lower -otel-sample");
    }
  }

  private final class OwnIds implements IdGenerator {
    @Override
    public String generateSpanId() {
      return Traces.spanId(traceId);
    }

    @Override
    public String generateTraceId() {
      return traceId;
    }
  }

  private final class Counting implements SpanExporter {
    private final SpanExporter exporter;

    Counting(SpanExporter exporter) {
      this.exporter = exporter;
    }

    @Override
    public CompletableResultCode export(Collection<SpanData> spans) {
      int count = spans.size();
      CompletableResultCode result = exporter.export(spans);
      CompletableResultCode counted = new CompletableResultCode();
      result.whenComplete(
          () -> {
            delivered.addAndGet(result.isSuccess() ? count : 0);
            counted.succeed();
          });
      return counted;
    }

    @Override
    public CompletableResultCode flush() {
      return exporter.flush();
    }

    @Override
    public CompletableResultCode shutdown() {
      return exporter.shutdown();
    }
  }
}
