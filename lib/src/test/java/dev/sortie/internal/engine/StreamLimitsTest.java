package dev.sortie.internal.engine;

import static dev.sortie.internal.engine.Simulation.MILLI;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.hit.Hit;
import dev.sortie.internal.protocol.stream.StreamContent;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * When a stream that never ends is left, on the hand-moved clock. Its head comes after a
 * millisecond.
 */
class StreamLimitsTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      stream-events=3                     | 200   | 3 | 100 | ''
      stream-for=450ms                    | 450   | 4 | 250 | ''
      stream-for=1m                       | 60000 | 6 | 59300 | ''
      stream-for=1m stream-idle=300ms     | 500   | 4 | 100 | the stream had no event for 300ms
      stream-for=400ms stream-idle=300ms  | 400   | 4 | 200 | ''
      stream-events=99                    | 30000 | 6 | 500 | timeout reading the stream; to leave it as a success, use -stream-for
      """)
  void eachLimitEndsItAtItsTime(String flags, long latency, long events, long gap, String error) {
    Simulation simulation = new Simulation();
    simulation.body = "data: a\n\ndata: b\n\n".getBytes(UTF_8);
    simulation.eventsAfter = List.of(99 * MILLI, 199 * MILLI, 699 * MILLI);
    Hit hit = simulation.run("requests=1 stream=sse " + flags).get(0);

    assertThat(
            List.of(
                hit.latency().toMillis(),
                hit.stream().events(),
                hit.stream().firstEvent().toMillis(),
                hit.stream().maxGap().toMillis(),
                hit.error()))
        .isEqualTo(List.of(latency, events, 100L, gap, error));
    assertThat(StreamContent.of(hit.body()).events()).hasSize((int) events);
  }

  @ParameterizedTest
  @CsvSource({"sse, ''", "llm, the stream had no token for 400ms"})
  void aStreamThatIsLeftBeforeItsFirstEventHasWaitedThatLong(String kind, String error) {
    Simulation simulation = new Simulation();
    simulation.body = "data: a\n\n".getBytes(UTF_8);
    simulation.eventsAfter = List.of(699 * MILLI);
    Hit hit = simulation.run("requests=1 stream-for=400ms stream=" + kind).get(0);
    assertThat(List.of(hit.stream().events(), hit.stream().firstEvent().toMillis(), hit.error()))
        .isEqualTo(List.of(0L, 400L, error));
  }

  @Test
  void theGapBetweenEventsOfOneReadIsWithinTheLatency() {
    Simulation simulation = new Simulation();
    simulation.body = "data: a\n\ndata: b\n\n".getBytes(UTF_8);
    simulation.eventsAfter = List.of(99 * MILLI);
    Hit hit = simulation.run("requests=1 stream=sse stream-events=2").get(0);
    assertThat(hit.stream().maxGap()).hasNanos(1);
    assertThat(hit.stream().firstEvent().plusNanos(1)).isEqualTo(hit.latency());
  }

  @Test
  void anEventHasTheTimeOfItsReadHoweverLongItsParsingTakes() {
    Simulation simulation = new Simulation();
    simulation.body = "data: a\n\n".getBytes(UTF_8);
    simulation.eventsAfter = List.of(99 * MILLI, 199 * MILLI);
    simulation.eventNanos = 30 * MILLI;

    Hit hit = simulation.run("requests=1 stream=sse stream-events=2").get(0);

    assertThat(List.of(hit.stream().firstEvent().toMillis(), hit.latency().toMillis()))
        .containsExactly(100L, 200L);
  }

  @ParameterizedTest
  @CsvSource({
    "7000, 7000, ''",
    "30000, 8400, the stream unpacks to more than the limit of 8 MiB at once; ask for no compression"
  })
  void aPackedStreamIsUnpackedOnlyAsFarAsItsLimit(int sent, long leastRead, String error)
      throws IOException {
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (GZIPOutputStream out = new GZIPOutputStream(packed)) {
      out.write(("data: " + "x".repeat(992) + "\n\n").repeat(sent).getBytes(UTF_8));
    }
    Simulation simulation = new Simulation();
    simulation.body = packed.toByteArray();
    simulation.headers = Map.of("Content-Encoding", List.of("gzip"));

    Hit hit = simulation.run("requests=1 stream=sse").get(0);

    assertThat(hit.error()).isEqualTo(error);
    assertThat(hit.stream().events()).isBetween(leastRead, leastRead + packed.size() / 50);
  }
}
