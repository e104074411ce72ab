package dev.sortie.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.sortie.codec.Encoding;
import dev.sortie.hit.Hit;
import dev.sortie.testing.Samples;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;

/** Made-up runs whose figures can be worked out by hand. */
final class Runs {
  private Runs() {}

  /**
   * Hit i of 1,000 starts at 10i ms and takes (i + 1) × scale µs. Every tenth is a POST, and every
   * fiftieth fails.
   */
  static List<Hit> thousand(int scale) {
    return IntStream.range(0, 1000)
        .mapToObj(
            i ->
                Samples.hit(10L * i, Duration.ofNanos((i + 1) * 1000L * scale))
                    .seq(i)
                    .method(i % 10 == 0 ? "POST" : "GET")
                    .code(i % 50 == 0 ? 503 : 200)
                    .error(i % 50 == 0 ? "503 Service Unavailable" : "")
                    .build())
        .toList();
  }

  static Hit withBody(String body) {
    return Samples.hit(0, Duration.ofMillis(1))
        .body(body.getBytes(UTF_8))
        .bytesIn(body.getBytes(UTF_8).length)
        .build();
  }

  static FakeShell given(List<Hit> hits) throws IOException {
    return FakeShell.given(Samples.encode(hits, Encoding.JSON));
  }

  static Path save(Path file, List<Hit> hits) throws IOException {
    return Files.write(file, Samples.encode(hits, Encoding.JSON));
  }

  static JsonNode json(FakeShell shell) throws IOException {
    return new ObjectMapper().readTree(shell.out.toByteArray());
  }

  /** What was printed, with runs of spaces as one. */
  static String squeezed(FakeShell shell) {
    return shell.out.toString(UTF_8).replaceAll(" +", " ");
  }
}
