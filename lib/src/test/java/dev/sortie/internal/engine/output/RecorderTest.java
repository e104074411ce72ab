package dev.sortie.internal.engine.output;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.hit.Hit;
import java.io.ByteArrayOutputStream;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;

class RecorderTest {
  @Test
  void aLoopUnpacksForAConsumerThatIsBehindAndTheHitsAreTheSame() throws Exception {
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(packed)) {
      out.write(new byte[20_000]);
    }
    byte[] broken = packed.toByteArray();
    broken[broken.length - 6]++;
    List<Hit> hits = new ArrayList<>();
    HitQueue queue =
        new HitQueue(
            new Sink(null, OutputStream.nullOutputStream(), hits::add, text -> {}), -1, null);
    Recorder recorder = new Recorder(queue, new RunManifest());
    for (int seq = 0; seq < 600; seq++) {
      byte[] body = seq % 2 == 0 ? packed.toByteArray() : broken;
      recorder.record(
          Hit.builder().seq(seq).code(200).coding("gzip").body(body).build(),
          new Unpacking.Need(true, null),
          0);
    }
    recorder.close();
    queue.loopEnded();
    assertThat(queue.lateFailures()).as("found by the loop").isBetween(1L, 299L);

    queue.deliverUntilLoopEnds();
    assertThat(queue.lateFailures()).isEqualTo(300);
    assertThat(hits)
        .hasSize(600)
        .allMatch(
            hit ->
                hit.seq() % 2 == 0
                    ? hit.succeeded() && hit.body().length == 20_000
                    : !hit.succeeded());
  }
}
