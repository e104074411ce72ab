package dev.sortie.command.testing;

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
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** Made-up runs whose figures can be worked out by hand. */
public final class Runs {
  private Runs() {}

  /**
   * Hit i of 1,000 starts at 10i ms and takes (i + 1) × scale µs. Every tenth is a POST, and every
   * fiftieth fails.
   */
  public static List<Hit> thousand(int scale) {
    return IntStream.range(0, 1000)
        .mapToObj(
            i ->
                Samples.hit(10L * i, Duration.ofNanos((i + 1) * 1000L * scale))
                    .seq(i)
                    .runId("thousand")
                    .method(i % 10 == 0 ? "POST" : "GET")
                    .code(i % 50 == 0 ? 503 : 200)
                    .error(i % 50 == 0 ? "503 Service Unavailable" : "")
                    .build())
        .toList();
  }

  /** The first hits of a run of 500 at 100 a second, or of one shard of it. */
  public static List<Hit> planned(String id, int sent, int shard, int shards) {
    String count = Integer.toString((500 - shard + shards - 1) / shards);
    Map<String, String> manifest =
        Map.of(
            "start",
            Samples.hit(0, Duration.ZERO).build().timestamp().toString(),
            "requests",
            count,
            "shards",
            "" + shards,
            "schedule",
            "5000:" + count);
    return IntStream.iterate(shard, seq -> seq < sent, seq -> seq + shards)
        .mapToObj(
            seq ->
                Samples.hit(10L * seq, Duration.ofMillis(1))
                    .seq(seq)
                    .runId(id)
                    .lag(Duration.ofNanos(1))
                    .shard(shards == 1 ? "" : shard + "/" + shards)
                    .manifest(seq == shard ? manifest : Map.of())
                    .build())
        .toList();
  }

  public static List<Hit> planned(int sent) {
    return planned("planned", sent, 0, 1);
  }

  @SafeVarargs
  public static List<Hit> joined(List<Hit>... runs) {
    List<Hit> all = new ArrayList<>();
    for (List<Hit> run : runs) {
      all.addAll(run);
    }
    return all;
  }

  public static Hit withBody(String body) {
    return Samples.hit(0, Duration.ofMillis(1))
        .body(body.getBytes(UTF_8))
        .bytesIn(body.getBytes(UTF_8).length)
        .build();
  }

  public static FakeShell given(List<Hit> hits) throws IOException {
    return FakeShell.given(Samples.encode(hits, Encoding.JSON));
  }

  public static Path save(Path file, List<Hit> hits) throws IOException {
    return Files.write(file, Samples.encode(hits, Encoding.JSON));
  }

  public static JsonNode json(FakeShell shell) throws IOException {
    return new ObjectMapper().readTree(shell.out.toByteArray());
  }

  /** What was printed, with runs of spaces as one. */
  public static String squeezed(FakeShell shell) {
    return shell.out.toString(UTF_8).replaceAll(" +", " ");
  }

  /** JSON lines with each record spread over several lines, as jq prints them. */
  public static String indented(String jsonLines) throws IOException {
    StringBuilder text = new StringBuilder();
    for (String line : jsonLines.lines().toList()) {
      text.append(new ObjectMapper().readTree(line).toPrettyString()).append('\n');
    }
    return text.toString();
  }
}
