package dev.sortie.codec;

import dev.sortie.hit.Hit;
import dev.sortie.metrics.Metrics;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.OutputStream;

/** Any bytes are hits that can be summed up and written again, or a fault that is named. */
public final class HitFuzzer {
  private HitFuzzer() {}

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
