package dev.sortie.internal.codec;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import dev.sortie.hit.Hit;
import dev.sortie.internal.sink.Detail;
import dev.sortie.internal.text.Bytes;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;

/** The hand-written JSON paths beside Jackson's streaming layer, on a hit as nginx yields it. */
@State(Scope.Thread)
public class JsonBenchmark {
  private final Hit hit =
      Hit.builder()
          .seq(123_456)
          .code(200)
          .timestamp(Instant.ofEpochSecond(1_800_000_000, 123_456_789))
          .latency(Duration.ofNanos(654_321))
          .bytesIn(71)
          .body(new byte[71])
          .method("GET")
          .url("http://127.0.0.1:8080/")
          .lag(Duration.ofNanos(41_000))
          .ttfb(Duration.ofNanos(650_000))
          .proto("HTTP/1.1")
          .headers(
              Map.of(
                  "Server",
                  List.of("nginx/1.22.1"),
                  "Date",
                  List.of("Fri, 15 Jan 2027 08:00:00 GMT"),
                  "Content-Type",
                  List.of("application/json"),
                  "Content-Length",
                  List.of("71"),
                  "Connection",
                  List.of("keep-alive")))
          .build();
  private final Bytes out = new Bytes(4096);
  private final JsonEncoder encoder = new JsonEncoder();
  private final JsonScanner scanner = new JsonScanner(Detail.FIGURES);
  private final JsonGenerator generator;
  private final byte[] line;

  public JsonBenchmark() {
    try {
      generator = new JsonFactory().createGenerator(out);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    int length = writeByHand() - 1;
    line = Arrays.copyOf(out.array(), length);
  }

  @Benchmark
  public final int writeByHand() {
    out.truncate(0);
    encoder.encode(hit, out);
    return out.size();
  }

  @Benchmark
  public int writeByJackson() throws IOException {
    out.truncate(0);
    generator.writeStartObject();
    for (Field field : Field.ALL) {
      if (field.ordinal() < Field.VEGETA.size() || !field.isAbsent(hit)) {
        generator.writeFieldName(field.key);
        switch (field.kind) {
          case TEXT -> generator.writeString(field.text(hit));
          case TIME -> generator.writeString(hit.timestamp().toString());
          case BYTES -> generator.writeBinary(hit.body());
          case HEADERS -> writeHeaders();
          default -> generator.writeNumber(field.number(hit));
        }
      }
    }
    generator.writeEndObject();
    generator.flush();
    return out.size();
  }

  private void writeHeaders() throws IOException {
    generator.writeStartObject();
    for (Map.Entry<String, List<String>> header : hit.headers().entrySet()) {
      generator.writeArrayFieldStart(header.getKey());
      generator.writeString(header.getValue().get(0));
      generator.writeEndArray();
    }
    generator.writeEndObject();
  }

  @Benchmark
  public Hit readByHand() {
    return scanner.scan(line, 0, line.length);
  }

  /** Jackson at its best: it only walks the tokens, and builds no hit. */
  @Benchmark
  public long readByJackson() throws IOException {
    long sum = 0;
    try (JsonParser parser = JsonValues.object(line, 0, line.length)) {
      while (parser.nextFieldName() != null) {
        sum += parser.nextToken().isNumeric() ? parser.getLongValue() : 0;
        parser.skipChildren();
      }
    }
    return sum;
  }
}
