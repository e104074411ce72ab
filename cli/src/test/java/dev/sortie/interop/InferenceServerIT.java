package dev.sortie.interop;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.cli.Packaged;
import dev.sortie.hit.Hit;
import dev.sortie.internal.stream.StreamContent;
import dev.sortie.testing.RawServer;
import dev.sortie.testing.Samples;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Streams from llama.cpp's server, which runs a model of random weights. */
class InferenceServerIT {
  private static final String SERVER =
      "llama-server -m tiny.gguf --host 127.0.0.1 --offline -t 1 -np 1 -c 2048 --temp 0 --port ";

  /** Asks for 12 tokens in each of the formats. */
  private static final String REQUESTS =
      """
      until curl -sf --noproxy '*' $URL/health > /dev/null; do sleep 0.1; done
      ask() { sortie attack -stream=llm -requests=1 --json "{\\"stream\\": true, $2}" $URL/v1/$1; }
      hi='[{"role": "user", "content": "Hi"}]'
      ask chat/completions '"max_tokens": 12, "stream_options": {"include_usage": true}, "messages": '"$hi"
      ask responses '"max_output_tokens": 12, "input": '"$hi"
      ask messages '"max_tokens": 12, "messages": '"$hi"
      ask completions '"max_tokens": 12, "prompt": "Hi"'
      """;

  @TempDir private Path folder;

  @Test
  void eachFormatGivesTheServersCountAndItsWords() throws Exception {
    int port = RawServer.freePort();
    Packaged.run(
            folder,
            "python3 '%s' tiny.gguf"
                .formatted(Samples.ROOT.resolve("cli/src/test/python/tiny_model.py")))
        .text();
    try (Peer server = new Peer(folder, port, (SERVER + port).split(" "))) {
      List<Hit> hits =
          Packaged.run(folder, "URL=http://127.0.0.1:" + port + "\n" + REQUESTS).hits();

      assertThat(hits).hasSize(4);
      for (Hit hit : hits) {
        assertThat(hit.error()).isEmpty();
        assertThat(hit.stream().tokens()).isEqualTo(12);
        assertThat(hit.stream().tokensEstimated()).isFalse();
        assertThat(StreamContent.of(hit.body()).text().strip().split(" ")).hasSize(12);
        assertThat(hit.stream().firstEvent().plus(hit.stream().maxGap()))
            .isPositive()
            .isLessThanOrEqualTo(hit.latency());
      }
      assertThat(server.isAlive()).isTrue();
    }
  }
}
