package dev.sortie.interop;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.cli.Packaged;
import dev.sortie.hit.Hit;
import dev.sortie.internal.protocol.stream.StreamContent;
import dev.sortie.testing.RawServer;
import dev.sortie.testing.Samples;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Streams of 12 tokens from real inference servers, which run a model of random weights. */
class InferenceServerIT {
  private static final String PRELUDE =
      """
      set -e
      await() { until curl -sf --noproxy '*' "$URL$1" > /dev/null; do sleep 0.1; done; }
      ask() { sortie attack -stream=llm -requests=1 --json "{\\"model\\": \\"m\\", \\"stream\\": true, $2}" $URL$1; }
      hi='[{"role": "user", "content": "Hi"}]'
      """;

  @TempDir private Path folder;

  @BeforeEach
  void writeTheModel() throws Exception {
    Path writer = Samples.ROOT.resolve("cli/src/test/python/tiny_model.py");
    Packaged.run(folder, "python3 '%s' tiny.gguf".formatted(writer)).text();
  }

  @Test
  void llamaCppsFormats() throws Exception {
    int port = RawServer.freePort();
    String command =
        "llama-server -m tiny.gguf --host 127.0.0.1 --offline -t 1 -np 1 -c 2048 --temp 0 --port ";
    try (Peer server = new Peer(folder, port, (command + port).split(" "))) {
      String script =
          """
          URL=http://127.0.0.1:%d
          await /health
          ask /v1/chat/completions '"max_tokens": 12, "stream_options": {"include_usage": true}, "messages": '"$hi"
          ask /v1/responses '"max_output_tokens": 12, "input": '"$hi"
          ask /v1/messages '"max_tokens": 12, "messages": '"$hi"
          ask /v1/completions '"max_tokens": 12, "prompt": "Hi"'
          """;

      assertThat(Packaged.run(folder, PRELUDE + script.formatted(port)).hits())
          .hasSize(4)
          .allSatisfy(InferenceServerIT::hasTwelveWords);
      assertThat(server.isAlive()).isTrue();
    }
  }

  @Test
  void ollamasFormats() throws Exception {
    int port = RawServer.freePort();
    String host = "OLLAMA_HOST=127.0.0.1:" + port;
    String ollama = Peer.find("ollama").toString();
    try (Peer server =
        new Peer(
            folder, port, "env", "HOME=" + folder, host, "OLLAMA_NO_CLOUD=1", ollama, "serve")) {
      String script =
          """
          URL=http://127.0.0.1:%d
          await /
          printf 'FROM ./tiny.gguf\\nPARAMETER temperature 0\\nPARAMETER num_predict 12\\n' > Modelfile
          %s '%s' create m > create.log 2>&1
          ask /api/chat '"messages": '"$hi"
          ask /api/generate '"prompt": "Hi"'
          """;

      assertThat(Packaged.run(folder, PRELUDE + script.formatted(port, host, ollama)).hits())
          .hasSize(2)
          .allSatisfy(InferenceServerIT::hasTwelveWords);
      assertThat(server.isAlive()).isTrue();
    }
  }

  private static void hasTwelveWords(Hit hit) {
    assertThat(hit.error()).isEmpty();
    assertThat(hit.stream().tokens()).isEqualTo(12);
    assertThat(hit.stream().tokensEstimated()).isFalse();
    assertThat(StreamContent.of(hit.body()).text().strip().split(" ")).hasSize(12);
    assertThat(hit.stream().firstEvent().plus(hit.stream().maxGap()))
        .isPositive()
        .isLessThanOrEqualTo(hit.latency());
  }
}
