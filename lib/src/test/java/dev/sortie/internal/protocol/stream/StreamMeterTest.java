package dev.sortie.internal.protocol.stream;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.aayushatharva.brotli4j.Brotli4jLoader;
import com.aayushatharva.brotli4j.encoder.BrotliOutputStream;
import com.github.luben.zstd.ZstdOutputStream;
import dev.sortie.hit.StreamFigures;
import dev.sortie.internal.text.Bytes;
import dev.sortie.internal.text.FlagValues;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Events and tokens, with the clock as an argument. */
class StreamMeterTest {
  private static final String SSE =
      "\ufeffdata: é\r\n: comment\rdata\ndata:  b\r\n\r\nevent: x\nid: 1\n\ndata:\n\r datum: no\n\ndata: {}\r\rdata: cut\n";

  private final Bytes kept = new Bytes(0);

  private static StreamMeter meter(String kind, String coding) {
    return new StreamMeter(
        new StreamOptions(FlagValues.choice(StreamOptions.Kind.class, kind), 0, 0, 0),
        coding,
        0,
        5);
  }

  private void add(StreamMeter meter, String text, long now) {
    byte[] bytes = text.getBytes(UTF_8);
    meter.add(bytes, 0, bytes.length, now, kept::write);
  }

  private static OutputStream packer(String coding, OutputStream out) throws IOException {
    Brotli4jLoader.ensureAvailability();
    return switch (coding) {
      case "gzip" -> new GZIPOutputStream(out, true);
      case "deflate" -> new DeflaterOutputStream(out, true);
      case "br" -> new BrotliOutputStream(out);
      case "zstd" -> new ZstdOutputStream(out);
      default -> out;
    };
  }

  private static byte[] packed(String coding) throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    boolean hasMembers = List.of("gzip", "zstd").contains(coding);
    for (String part :
        hasMembers ? List.of(SSE.substring(0, 20), SSE.substring(20)) : List.of(SSE)) {
      try (OutputStream packer = packer(coding, out)) {
        packer.write(part.getBytes(UTF_8));
      }
    }
    return out.toByteArray();
  }

  @ParameterizedTest
  @ValueSource(strings = {"gzip", "deflate", "br", "zstd"})
  void aPackedEventCountsAsSoonAsItIsFlushed(String coding) throws IOException {
    ByteArrayOutputStream wire = new ByteArrayOutputStream();
    StreamMeter meter = meter("sse", coding);
    Random random = new Random(1);
    long now = 0;
    try (OutputStream packer = packer(coding, wire)) {
      for (int size : new int[] {1, 2040, 2041, 4088, 300_000, 1}) {
        String event =
            random
                .ints(size, 0, 10)
                .mapToObj(Integer::toString)
                .collect(joining("", "data: ", "\n\n"));
        packer.write(event.getBytes(UTF_8));
        packer.flush();
        meter.add(wire.toByteArray(), 0, wire.size(), now += 10, kept::write);
        assertThat(kept.toArray()).asString(UTF_8).isEqualTo(event);
        wire.reset();
        kept.truncate(0);
      }
    }

    assertThat(meter.end()).isEmpty();
    assertThat(meter.close())
        .isEqualTo(
            new StreamFigures(
                6, Duration.ofNanos(10), Duration.ofNanos(10), 0, Duration.ZERO, false));
  }

  @ParameterizedTest
  @CsvSource({
    "gzip, not valid gzip",
    "br, not valid br",
    "zstd, not valid zstd",
    "compress, cannot be timed"
  })
  void aStreamThatCannotBeUnpackedFails(String coding, String error) {
    StreamMeter meter = meter("sse", coding);
    add(meter, "data: plain after all\n\n", 10);

    assertThat(meter.end()).contains(error);
    assertThat(meter.close().events()).isZero();
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "gzip", "deflate", "br", "zstd"})
  void eventsAreTheStandardsWhereverTheBytesAreSplit(String coding) throws IOException {
    byte[] bytes = packed(coding);
    for (int split = 0; split <= bytes.length; split++) {
      StreamMeter meter = meter("sse", coding);
      kept.truncate(0);
      meter.add(bytes, 0, split, 10, kept::write);
      for (int at = split; at < bytes.length; at++) {
        meter.add(bytes, at, 1, 10, kept::write);
      }

      assertThat(meter.end()).isEmpty();
      assertThat(meter.close().events()).isEqualTo(3);
      assertThat(StreamContent.of(kept.toArray()).events()).containsExactly("é\n\n b", "", "{}");
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      data: {'choices':[{'delta':{'role':'a','content':''}}]}~~ | data: {'choices':[{'delta':{'content':'T'}}],'usage':null}~~ | data: {'choices':[],'usage':{'completion_tokens':5}}~~data: [DONE]~~ | 5 | false
      : hello~~                                                 | data: {'choices':[{'text':'T'}]}~~                           | data: [DONE]~~ | 3 | true
      data: {'type':'response.created','response':{'error':null}}~~ | data: {'type':'response.output_text.delta','delta':'T'}~~ | data: {'type':'response.completed','response':{'usage':{'output_tokens':5}}}~~ | 5 | false
      data: {'type':'message_start','message':{'usage':{'output_tokens':1}}}~~ | data: {'type':'content_block_delta','delta':{'text':'T'}}~~ | data: {'type':'message_delta','usage':{'output_tokens':5}}~~data: {'type':'message_stop'}~~ | 5 | false
      {'message':{'content':''},'done':false}~                  | {'message':{'content':'T'},'done':false}~                    | {'done':true,'eval_count':5} | 5 | false
      """)
  void aModelsStreamIsTimedFromItsFirstToken(
      String before, String token, String after, long tokens, boolean estimated) {
    StreamMeter meter = meter("llm", "");
    List<String> parts = List.of(before, token, token, token, after);
    long[] times = {10, 100, 120, 180, 999};
    IntStream.range(0, 5)
        .forEach(i -> add(meter, parts.get(i).replace('\'', '"').replace('~', '\n'), times[i]));

    assertThat(meter.end()).isEmpty();
    StreamFigures figures = meter.close();
    assertThat(figures)
        .isEqualTo(
            new StreamFigures(
                figures.events(),
                Duration.ofNanos(100),
                Duration.ofNanos(60),
                tokens,
                Duration.ofNanos(80 / (tokens - 1)),
                estimated));
    assertThat(StreamContent.of(kept.toArray()).text()).isEqualTo("TTT");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      llm | data: {'error':{'message':'full'}}~~data: [DONE]~~                       | the stream reported an error: full
      llm | event: error~data: {'type':'error','error':{'message':'full'}}~~         | the stream reported an error: full
      llm | data: {'type':'response.failed','response':{'error':{'message':'full'}}}~~ | the stream reported an error: full
      llm | {'error':'full'}                                                         | the stream reported an error: full
      llm | data: {'choices':[{'delta':{'reasoning':'a'}}]}~~data: [DONE]~           | the stream ended before its end marker
      llm | error: {'code':500,'message':'full'}~~data: [DONE]~~                     | the stream reported an error: full
      llm | data: {'choices':[{'finish_reason':'error'}]}~~data: [DONE]~~            | the stream reported an error: its finish_reason is 'error'
      llm | data: {'choices':[{'delta':{'role':'a'}}]}~~data: [DONE]~~               | the stream ended without a token
      llm | {'response':'','done':true,'done_reason':'load'}                         | the stream ended without a token
      sse | <html>~~                                                                 | the response is not a stream of events
      """)
  void aFailureUnderA200FailsTheHit(String kind, String body, String error) {
    StreamMeter meter = meter(kind, "");
    add(meter, body.replace('\'', '"').replace('~', '\n'), 10);

    assertThat(meter.end()).isEqualTo(error);
  }

  @Test
  void theWaitForTokensThatAreNeverShownCountsToTheEndMarker() {
    StreamMeter meter = meter("llm", "");
    add(meter, "data: {\"usage\":{\"completion_tokens\":9}}\n\ndata: [DONE]\n\n", 700);

    assertThat(meter.end()).isEmpty();
    assertThat(meter.close())
        .isEqualTo(
            new StreamFigures(2, Duration.ofNanos(700), Duration.ZERO, 9, Duration.ZERO, false));
  }

  @Test
  void anEmptyBodyIsNoStreamOfEventsButMayBeOneOfNoLines() {
    assertThat(meter("sse", "").end()).isEqualTo("the stream ended without an event");
    assertThat(meter("lines", "").end()).isEmpty();
  }

  @Test
  void anEventPastTheLimitFails() {
    StreamMeter meter = meter("sse", "");
    IntStream.range(0, 5).forEach(i -> add(meter, "data: " + "x".repeat(1 << 20) + "\n", 10));

    assertThat(meter.end()).endsWith("larger than the limit of 4 MiB");
  }
}
