package dev.sortie;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import dev.sortie.codec.HitFuzzer;
import dev.sortie.internal.protocol.http1.ResponseFuzzer;
import dev.sortie.internal.protocol.http2.FrameFuzzer;
import dev.sortie.internal.target.TargetFuzzer;
import java.io.IOException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

/**
 * Runs each fuzzer on its seeds, and on a few damaged copies of each. A fuzzer throws if what it
 * checks does not hold. {@code bench/jvm fuzz} searches much further from the same seeds.
 */
class FuzzerSeedsTest {
  private static final int DAMAGED_COPIES = 10;

  private interface Fuzzer {
    void run(byte[] input) throws IOException;
  }

  @Test
  void hits() throws IOException {
    run(HitFuzzer::fuzzerTestOneInput, HitFuzzer.seeds());
  }

  @Test
  void responses() {
    run(ResponseFuzzer::fuzzerTestOneInput, ResponseFuzzer.seeds());
  }

  @Test
  void frames() {
    run(FrameFuzzer::fuzzerTestOneInput, FrameFuzzer.seeds());
  }

  @Test
  void targets() {
    run(TargetFuzzer::fuzzerTestOneInput, TargetFuzzer.seeds());
  }

  private static void run(Fuzzer fuzzer, List<byte[]> seeds) {
    assertThat(seeds).isNotEmpty();
    SplittableRandom random = new SplittableRandom(1);
    for (byte[] seed : seeds) {
      check(fuzzer, seed);
      for (int i = 0; i < DAMAGED_COPIES; i++) {
        byte[] changed = seed.clone();
        changed[random.nextInt(seed.length)] = (byte) random.nextInt(256);
        check(fuzzer, changed);
        check(fuzzer, Arrays.copyOf(seed, random.nextInt(seed.length)));
      }
    }
  }

  private static void check(Fuzzer fuzzer, byte[] input) {
    assertThatCode(() -> fuzzer.run(input))
        .as(() -> "the input " + HexFormat.of().formatHex(input))
        .doesNotThrowAnyException();
  }
}
