package dev.sortie.testing;

import dev.sortie.codec.Encoding;
import dev.sortie.codec.HitReader;
import dev.sortie.codec.HitWriter;
import dev.sortie.hit.Hit;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;

/** The files under testdata, and ways to make and read more. */
public final class Samples {
  public static final Path ROOT = Path.of(System.getProperty("sortie.root"));

  private Samples() {}

  public static Path path(String name) {
    return ROOT.resolve("testdata").resolve(name);
  }

  public static List<Hit> hits(String name) throws IOException {
    return decode(Files.readAllBytes(path(name)));
  }

  public static List<Hit> decode(byte[] bytes) throws IOException {
    List<Hit> hits = new ArrayList<>();
    try (HitReader reader = HitReader.of(new ByteArrayInputStream(bytes))) {
      for (Hit hit = reader.read(); hit != null; hit = reader.read()) {
        hits.add(hit);
      }
    }
    return hits;
  }

  public static byte[] encode(List<Hit> hits, Encoding encoding) throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    try (HitWriter writer = HitWriter.of(out, encoding)) {
      for (Hit hit : hits) {
        writer.write(hit);
      }
    }
    return out.toByteArray();
  }

  public static byte[] gzip(byte[] bytes) throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    try (OutputStream packed = new GZIPOutputStream(out)) {
      packed.write(bytes);
    }
    return out.toByteArray();
  }

  public static byte[] concat(byte[]... parts) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    Stream.of(parts).forEach(out::writeBytes);
    return out.toByteArray();
  }

  /** Returns a stream that gives one byte a read, and never says that more is available. */
  public static InputStream trickle(byte[] bytes) {
    return new ByteArrayInputStream(bytes) {
      @Override
      public int read(byte[] into, int offset, int length) {
        return super.read(into, offset, Math.min(1, length));
      }

      @Override
      public int available() {
        return 0;
      }
    };
  }

  /** Starts a successful hit, so many milliseconds into a run. */
  public static Hit.Builder hit(long atMillis, Duration latency) {
    return Hit.builder()
        .code(200)
        .timestamp(Instant.ofEpochSecond(1_800_000_000).plusMillis(atMillis))
        .latency(latency)
        .method("GET")
        .url("http://localhost/");
  }
}
