package dev.sortie.interop;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.sortie.cli.Packaged;
import dev.sortie.hit.Hit;
import dev.sortie.internal.protocol.stream.StreamContent;
import dev.sortie.testing.RawServer;
import dev.sortie.testing.Samples;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Streams from FastAPI: straight, through nginx and Caddy, and beside the model providers' own
 * clients.
 */
class StreamsIT {
  @TempDir private Path folder;
  private int port;
  private Peer application;

  @BeforeEach
  void start() throws Exception {
    port = RawServer.freePort();
    application =
        Peer.python(
            folder,
            port,
            "-m",
            "uvicorn",
            "--app-dir",
            Samples.ROOT.resolve("cli/src/test/python").toString(),
            "--port",
            "" + port,
            "streams:app");
  }

  @AfterEach
  void stop() {
    application.close();
  }

  @Test
  void eachFormatReadsAsItsProvidersClientReadsIt() throws Exception {
    String origin = "http://127.0.0.1:" + port;
    List<String> theirs =
        Packaged.run(
                folder,
                "node '%s' %s"
                    .formatted(Samples.ROOT.resolve("cli/src/test/node/read-streams.mjs"), origin))
            .text()
            .lines()
            .toList();
    List<Hit> hits =
        Packaged.run(
                folder,
                "sortie attack -stream=llm --json '{}' -users=1 -requests=5 %s/{v1/{chat/completions,completions,responses,messages},api/chat}"
                    .formatted(origin))
            .hits();

    assertThat(hits)
        .allMatch(Hit::succeeded)
        .map(hit -> StreamContent.of(hit.body()).text() + " " + hit.stream().tokens())
        .isEqualTo(theirs)
        .containsOnly("Héllo \"you\" 7");
  }

  @Test
  void nginxsBufferingShowsInTheFirstEvent() throws Exception {
    int front = RawServer.freePort();
    Files.writeString(
        folder.resolve("nginx.conf"),
        """
        daemon off; master_process off; pid nginx.pid; events {}
        http {
          client_body_temp_path .; proxy_temp_path .; fastcgi_temp_path .; uwsgi_temp_path .; scgi_temp_path .; access_log off;
          server {
            listen 127.0.0.1:%d;
            location /on/ { proxy_pass http://127.0.0.1:%d/; proxy_buffering on; }
            location /off/ { proxy_pass http://127.0.0.1:%2$d/; proxy_buffering off; }
            location /gzip/ { proxy_pass http://127.0.0.1:%2$d/; proxy_buffering off; gzip on; gzip_types *; }
          }
        }
        """
            .formatted(front, port));
    try (Peer nginx =
        new Peer(
            folder,
            front,
            "nginx",
            "-p",
            folder.toString(),
            "-e",
            "error.log",
            "-c",
            "nginx.conf")) {
      String report =
          Packaged.run(
                  folder,
                  "sortie attack -stream=sse -requests=6 http://127.0.0.1:%d/{on,off,gzip}/events | sortie report -type=json -by=path"
                      .formatted(front))
              .out();
      Map<String, Double> shares = new TreeMap<>();
      for (JsonNode group : new ObjectMapper().readTree(report).at("/by/path")) {
        assertThat(group.path("events").asInt()).isEqualTo(12);
        shares.put(
            group.path("name").asText(),
            group.at("/first_event/min").asDouble() / group.at("/latencies/min").asDouble());
      }

      assertThat(shares.get("/on/events")).isGreaterThan(0.9);
      assertThat(List.of(shares.get("/off/events"), shares.get("/gzip/events")))
          .allMatch(share -> share < 0.6);
      assertThat(nginx.isAlive()).isTrue();
    }
  }

  @ParameterizedTest
  @CsvSource({
    "-http2=false,HTTP/1.1,",
    "-http2,HTTP/2.0,",
    "-http3,HTTP/3.0,",
    "-H Accept-Encoding:zstd,HTTP/2.0,zstd"
  })
  void anEndlessStreamIsLeftOverEachProtocol(String flag, String proto, @Nullable String coding)
      throws Exception {
    int front = RawServer.freePort();
    Files.writeString(
        folder.resolve("Caddyfile"),
        "{\nadmin off\nskip_install_trust\nauto_https disable_redirects\n}\nhttps://localhost:%d {\nbind 127.0.0.1\ntls internal\nencode zstd {\nminimum_length 1\n}\nreverse_proxy 127.0.0.1:%d\n}\n"
            .formatted(front, port));
    try (Peer caddy =
        new Peer(
            folder, front, "env", "HOME=" + folder, "XDG_DATA_HOME=" + folder, "caddy", "run")) {
      List<Hit> hits =
          Packaged.run(
                  folder,
                  """
          until curl -sk --noproxy '*' https://localhost:%d/ > /dev/null; do sleep 0.1; done
          sortie attack -4 -k %s -stream=sse -stream-events=2 -users=2 -requests=6 'https://localhost:%1$d/events?count=%d'
          """
                      // Caddy 2.6 holds compressed events back until their stream ends.
                      .formatted(front, flag, coding == null ? 9999 : 2))
              .hits();

      assertThat(hits)
          .hasSize(6)
          .map(hit -> hit.proto() + hit.error() + " " + new String(hit.body(), UTF_8))
          .containsOnly(proto + " data: 0\n\ndata: 1\n\n");
      assertThat(hits.get(0).headers().get("Content-Encoding"))
          .isEqualTo(coding == null ? null : List.of(coding));
      assertThat(caddy.isAlive()).isTrue();
    }
  }
}
