package dev.sortie.interop;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.cli.Packaged;
import dev.sortie.testing.RawServer;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Replays the logs that real nginx, Caddy and Traefik wrote. */
class ReplayIT {
  private static final String PATHS = "'/a?q=%20&r=\"x\"' /b/../c '/{d}'";

  private static final String TRAEFIK =
      " --accesslog.filepath=access.log --global.checknewversion=false"
          + " --entrypoints.web.http.sanitizepath=false --entrypoints.web.address=127.0.0.1:";

  @TempDir private Path folder;

  @ParameterizedTest
  @ValueSource(
      strings = {
        "nginx",
        "caddy",
        "traefik --accesslog.format=json",
        "traefik --accesslog.format=common"
      })
  void pathsGoOutAsTheyCame(String program) throws Exception {
    int port = RawServer.freePort();
    Files.writeString(
        folder.resolve("nginx"),
        """
        daemon off; master_process off; pid nginx.pid; events {}
        http {
          client_body_temp_path .; proxy_temp_path .; fastcgi_temp_path .; uwsgi_temp_path .; scgi_temp_path .;
          server { listen 127.0.0.1:%d; access_log access.log; return 200; }
        }
        """
            .formatted(port));
    Files.writeString(
        folder.resolve("caddy"),
        "{\nadmin off\n}\nhttp://127.0.0.1:%d {\nbind 127.0.0.1\nlog {\noutput file access.log\n}\nrespond ok\n}\n"
            .formatted(port));
    String[] command =
        switch (program) {
          case "nginx" ->
              new String[] {"nginx", "-p", folder.toString(), "-e", "error.log", "-c", "nginx"};
          case "caddy" ->
              new String[] {
                "env",
                "HOME=" + folder,
                "caddy",
                "run",
                "--adapter",
                "caddyfile",
                "--config",
                "caddy"
              };
          default -> (program + TRAEFIK + port).split(" ");
        };
    try (Peer logging = new Peer(folder, port, command);
        RawServer server = new RawServer(RawServer.OK)) {
      Packaged.Result result =
          Packaged.run(
              folder,
              """
          set -e
          # Traefik listens before it logs.
          until grep -qs /ready access.log; do curl -s --noproxy '*' http://127.0.0.1:%2$d/ready > /dev/null; sleep 0.1; done
          for path in %1$s; do curl -sg --noproxy '*' --path-as-is "http://127.0.0.1:%2$d$path" > /dev/null; done
          curl -s --noproxy '*' -d write http://127.0.0.1:%2$d/ > /dev/null
          until grep -q POST access.log; do sleep 0.1; done
          grep -v /ready access.log | gzip | sortie run -replay - -base-url %3$s -threshold 'error_rate==0'
          """
                  .formatted(PATHS, port, server.url()));

      assertThat(result.code()).as(result.err()).isZero();
      assertThat(result.err()).contains("stdin: skipped 1 line of methods", "the first is line 4");
      assertThat(server.requests())
          .map(RawServer.Received::path)
          .containsExactlyInAnyOrder(
              "/a?q=%20&r=\"x\"", "/b/../c", program.startsWith("traefik") ? "/%7Bd%7D" : "/{d}");
      assertThat(logging.isAlive()).isTrue();
    }
  }
}
