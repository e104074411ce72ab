package dev.sortie.report;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import dev.sortie.internal.codec.JsonText;
import dev.sortie.internal.codec.Timestamps;
import dev.sortie.metrics.Distribution;
import dev.sortie.metrics.Metrics;
import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Vegeta's JSON layout, and after its keys Sortie's own. */
final class JsonReport {
  private final JsonGenerator json;

  private JsonReport(JsonGenerator json) {
    this.json = json;
  }

  static String render(Summary summary) {
    StringWriter out = new StringWriter();
    try (JsonGenerator json = new JsonFactory().createGenerator(out)) {
      new JsonReport(json).write(summary);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return out + "\n";
  }

  private void write(Summary summary) throws IOException {
    Metrics metrics = summary.metrics;
    json.writeStartObject();
    distribution("latencies", summary.latency());
    if (summary.buckets.size() > 0) {
      json.writeObjectFieldStart("buckets");
      for (int i = 0; i < summary.buckets.size(); i++) {
        json.writeNumberField(Long.toString(summary.buckets.bounds[i]), summary.buckets.counts[i]);
      }
      json.writeEndObject();
    }
    bytes("bytes_in", metrics.bytesIn(), metrics);
    bytes("bytes_out", metrics.bytesOut(), metrics);
    json.writeStringField("earliest", Timestamps.format(metrics.earliest()));
    json.writeStringField("latest", Timestamps.format(metrics.latest()));
    json.writeStringField("end", Timestamps.format(metrics.end()));
    nanos("duration", metrics.duration());
    nanos("wait", metrics.waited());
    json.writeNumberField("requests", metrics.requests());
    fraction("rate", metrics.rate());
    fraction("throughput", metrics.throughput());
    fraction("success", metrics.success());
    json.writeObjectFieldStart("status_codes");
    for (Map.Entry<Integer, Long> code : metrics.statusCodes().entrySet()) {
      json.writeNumberField(code.getKey().toString(), code.getValue());
    }
    json.writeEndObject();
    texts("errors", metrics.errors().keySet());
    if (metrics.lag().count() > 0) {
      distribution("lag", metrics.lag());
      json.writeStringField("latency_kind", summary.kind.name().toLowerCase(Locale.ROOT));
      String verdict = LagVerdict.of(metrics);
      json.writeBooleanField("generator_limited", verdict != null);
      texts("warnings", verdict == null ? List.of() : List.of(verdict));
    }
    json.writeEndObject();
  }

  private void distribution(String name, Distribution values) throws IOException {
    json.writeObjectFieldStart(name);
    nanos("total", values.total());
    nanos("mean", values.mean());
    for (int percent : new int[] {50, 90, 95, 99}) {
      nanos(percent + "th", values.percentile(percent));
    }
    nanos("max", values.max());
    nanos("min", values.min());
    json.writeEndObject();
  }

  private void bytes(String name, long total, Metrics metrics) throws IOException {
    json.writeObjectFieldStart(name);
    json.writeNumberField("total", total);
    fraction("mean", (double) total / Math.max(1, metrics.requests()));
    json.writeEndObject();
  }

  private void nanos(String name, Duration value) throws IOException {
    json.writeNumberField(
        name,
        BigInteger.valueOf(value.toSeconds())
            .multiply(BigInteger.valueOf(1_000_000_000))
            .add(BigInteger.valueOf(value.toNanosPart())));
  }

  /** As Go writes it: {@code 1}, not {@code 1.0}, and without an exponent. */
  private void fraction(String name, double value) throws IOException {
    json.writeFieldName(name);
    json.writeNumber(BigDecimal.valueOf(value).stripTrailingZeros().toPlainString());
  }

  private void texts(String name, Collection<String> texts) throws IOException {
    json.writeArrayFieldStart(name);
    for (String text : texts) {
      json.writeRawValue(JsonText.quoted(text));
    }
    json.writeEndArray();
  }
}
