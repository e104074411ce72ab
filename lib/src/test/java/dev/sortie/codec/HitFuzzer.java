package dev.sortie.codec;

import dev.sortie.hit.Hit;
import dev.sortie.metrics.Metrics;
import dev.sortie.testing.Samples;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;

/** Any bytes are hits that can be summed up and written again, or a fault that is named. */
public final class HitFuzzer {
  private HitFuzzer() {}

  /** The inputs that fuzzing starts from. */
  public static List<byte[]> seeds() throws IOException {
    List<byte[]> seeds = new ArrayList<>();
    for (String name :
        List.of(
            "v1.gob",
            "v1.json",
            "v1.csv",
            "v1.wide.csv",
            "v1.msgpack",
            "v1.journey.gob",
            "v1.journey.json",
            "v1.journey.csv",
            "v1.journey.msgpack")) {
      seeds.add(Files.readAllBytes(Samples.path(name)));
    }
    seeds.add(Samples.gzip(Files.readAllBytes(Samples.path("v1.csv"))));
    return seeds;
  }

  public static void fuzzerTestOneInput(byte[] bytes) throws IOException {
    HitReader reader = HitReader.of(new ByteArrayInputStream(bytes));
    for (int reads = 0; reads < 1000; reads++) {
      Hit hit;
      try {
        hit = reader.read();
      } catch (BadRecordException e) {
        continue;
      } catch (IOException e) {
        return;
      }
      if (hit == null) {
        return;
      }
      new Metrics().add(hit);
      for (Encoding encoding : Encoding.values()) {
        try (HitWriter writer = HitWriter.of(OutputStream.nullOutputStream(), encoding)) {
          writer.write(hit);
        }
      }
    }
  }
}
