package dev.sortie.internal.engine;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sortie.hit.Hit;
import dev.sortie.internal.engine.schedule.Schedule;
import dev.sortie.internal.engine.workload.Task;
import dev.sortie.internal.engine.workload.Workload;
import dev.sortie.internal.protocol.Failure;
import dev.sortie.internal.sink.Detail;
import dev.sortie.internal.sink.HitSink;
import dev.sortie.internal.sink.Hits;
import dev.sortie.internal.text.Warning;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class SinksTest {
  private static final String LOAD = "rate=100 duration=1s";

  /** Notes each call, and whether a loop's thread made it. */
  private static final class Spy implements HitSink {
    final Thread owner = Thread.currentThread();
    final List<String> calls = new ArrayList<>();
    final List<Hit> hits = new ArrayList<>();
    volatile boolean filledByOwner;

    private void note(String call) {
      assertThat(Thread.currentThread()).isSameAs(owner);
      calls.add(call);
    }

    @Override
    public Detail needs() {
      return Detail.FIGURES;
    }

    @Override
    public void add(Hit hit) {
      note("add");
      hits.add(hit);
    }

    @Override
    public Part part() {
      List<Hit> held = new ArrayList<>();
      return new Part() {
        @Override
        public void add(Hit hit) {
          filledByOwner |= Thread.currentThread().equals(owner);
          held.add(Hits.kept(hit));
        }

        @Override
        public void commit() {
          note("commit");
          hits.addAll(held);
          held.clear();
        }
      };
    }

    @Override
    public void begin() {
      note("begin");
    }

    @Override
    public void flush() {
      note("flush");
    }
  }

  private final Simulation simulation = new Simulation();
  private final Spy spy = new Spy();

  @Test
  void partsAreFilledOnTheLoopAndCommittedEveryFiftyMilliseconds() {
    simulation.sinks.add(spy);
    List<Hit> hits = simulation.run(LOAD);
    assertThat(spy.hits).hasSize(100).isEqualTo(hits);
    assertThat(spy.hits.get(0).manifest()).isNotEmpty();
    assertThat(spy.filledByOwner).isFalse();
    assertThat(spy.calls)
        .startsWith("begin")
        .endsWith("flush")
        .containsOnlyOnce("begin")
        .doesNotContain("add");
    assertThat(spy.calls).filteredOn("commit"::equals).hasSizeBetween(17, 22);
  }

  @Test
  void aLargeBodyIsGivenToTheSinkItself() {
    simulation.sinks.add(spy);
    simulation.body = new byte[100_000];
    simulation.run("rate=100 duration=30ms");
    assertThat(spy.calls).filteredOn("add"::equals).hasSize(3);
    assertThat(spy.hits).hasSize(3);
  }

  @Test
  void noSinkBeginsIfTheFirstTargetIsBad() {
    simulation.sinks.add(spy);
    Iterator<Task> bad =
        Stream.<Task>generate(
                () -> {
                  throw new IllegalArgumentException("bad target");
                })
            .iterator();
    assertThatThrownBy(() -> simulation.run(Workload.lazy(bad, true), Schedule.once()))
        .hasMessage("bad target");
    assertThat(spy.calls).isEmpty();
  }

  @ParameterizedTest
  @EnumSource
  void aHitHoldsWhatTheSinksNeed(Detail detail) {
    simulation.detail = detail;
    simulation.body = new byte[300];
    simulation.headers = Map.of("Server", List.of("memory"));
    Hit hit = simulation.run("rate=100 duration=10ms").get(0);
    assertThat(hit.bytesIn()).isEqualTo(300);
    assertThat(hit.headers().isEmpty()).isEqualTo(detail == Detail.FIGURES);
    assertThat(hit.body()).hasSize(detail == Detail.WHOLE ? 300 : 0);
  }

  @ParameterizedTest
  @CsvSource({
    "'', false, -1, '', false",
    "'', false, 100, '', true",
    "'', false, 0, '', true",
    "br, false, -1, '', false",
    "gzip, false, -1, '', false",
    "gzip, false, 100, '', true",
    "gzip, true, -1, the response body is not valid gzip, true"
  })
  void figuresAreTheSameWithoutBodies(
      String coding, boolean damaged, long maxBody, String error, boolean truncated)
      throws IOException {
    ByteArrayOutputStream body = new ByteArrayOutputStream();
    try (OutputStream out = coding.equals("gzip") ? new GZIPOutputStream(body) : body) {
      out.write(new byte[300]);
    }
    List<Hit> hits = new ArrayList<>();
    for (Detail detail : List.of(Detail.FIGURES, Detail.WHOLE)) {
      Simulation run = new Simulation();
      run.detail = detail;
      run.settings.maxBody = maxBody;
      run.headers = Map.of("Content-Encoding", List.of(coding));
      run.body = body.toByteArray();
      run.body[run.body.length - 6] += (byte) (damaged ? 1 : 0);
      Hit hit = run.run("rate=100 duration=10ms").get(0);
      hits.add(hit.toBuilder().runId("").headers(Map.of()).body(new byte[0]).build());
    }
    assertThat(hits.get(0)).isEqualTo(hits.get(1));
    assertThat(hits.get(0).error()).isEqualTo(error);
    assertThat(hits.get(0).truncated()).isEqualTo(truncated);
  }

  @Test
  void aStepStillChecksTheHeadersAndTheBodyThatNoSinkReads() {
    simulation.detail = Detail.FIGURES;
    simulation.body = "{\"id\": 7}".getBytes(UTF_8);
    simulation.headers = Map.of("Server", List.of("memory"));
    Hit hit =
        simulation
            .run(
                "rate=100 duration=10ms",
                "[{name: s, steps: [{url: /, checks: ['$.id == 7', 'header Server == \"memory\"']}]}]")
            .get(0);
    assertThat(hit.checks()).hasSize(2).doesNotContainValue(false);
  }

  @Test
  void requestsThatWereDueAndNotSentAreTheWarningOfFallingBehind() {
    simulation.freeze(500 * Simulation.MILLI, 60 * Simulation.SECOND);
    simulation.run("rate=1000 duration=1s");
    assertThat(simulation.warningKinds).containsExactly(Warning.Kind.FELL_BEHIND);
    assertThat(simulation.warnings.get(0)).contains("that were due were not sent");
  }

  @ParameterizedTest
  @EnumSource
  void aHitSaysByItsFailuresKindWhetherTheGeneratorRanOutOfSomething(Failure.Kind kind) {
    simulation.failure = new Failure(kind, "the generator is out of luck");
    assertThat(Hits.recordOf(simulation.run("rate=100 duration=10ms").get(0)).outOfResources)
        .isEqualTo(kind == Failure.Kind.OUT_OF_RESOURCES);
  }
}
