package dev.sortie.interop;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.cli.Packaged;
import dev.sortie.testing.RawServer;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A run that ends between two scrapes of a real Prometheus. */
class LastScrapeIT {
  @TempDir private Path folder;

  @Test
  void prometheusGetsTheFinalCountsAndLabelsAsTheyWere() throws Exception {
    int port = RawServer.freePort();
    try (RawServer server =
            new RawServer(
                (request, peer) ->
                    peer.respond(request.seq() % 2 == 0 ? "200 OK" : "500 \"No\" \\", ""));
        Prometheus prometheus = new Prometheus(folder, port)) {
      Packaged.run(
              folder,
              "sortie attack -rate=200 -requests=777 -prometheus-addr=127.0.0.1:%d -output=/dev/null %s"
                  .formatted(port, server.url()))
          .text();

      assertThat(prometheus.value("sum(max_over_time(request_seconds_count[1m]))"))
          .isEqualTo("777");
      assertThat(
              prometheus
                  .query("max_over_time(request_fail_count[1m])")
                  .at("/0/metric/message")
                  .asText())
          .isEqualTo("500 \"No\" \\");
    }
  }
}
