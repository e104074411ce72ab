package dev.sortie.interop;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.sortie.cli.Packaged;
import dev.sortie.testing.RawServer;
import dev.sortie.testing.Samples;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * A real Pushgateway, and the Grafana dashboard's queries against a real Prometheus that scrapes
 * it.
 */
class PushIT {
  @TempDir private Path folder;

  @Test
  void everyShardsLastSecondsArriveAndEveryQueryOfTheDashboardAnswers() throws Exception {
    int gateway = RawServer.freePort();

    try (RawServer server =
            new RawServer(
                (request, peer) ->
                    peer.respond(request.seq() % 5 == 0 ? "503 Busy" : "200 OK", "ok"));
        Peer pushgateway =
            new Peer(
                folder,
                gateway,
                "prometheus-pushgateway",
                "--persistence.file=",
                "--web.listen-address=127.0.0.1:" + gateway);
        Prometheus prometheus = new Prometheus(folder, gateway)) {
      Packaged.run(
              folder,
              "for i in 0 1; do sortie attack -name='a/b c' -shard=$i/2 -rate=100 -requests=750 -pushgateway=127.0.0.1:"
                  + gateway
                  + " -push-interval=1s "
                  + server.url()
                  + " >/dev/null & done; wait")
          .text();
      while (!prometheus
          .value("sum(request_seconds_count{job='sortie',attack='a/b c'})")
          .equals("750")) {
        Thread.sleep(200);
      }
      List<String> expressions =
          new ObjectMapper()
              .readTree(Samples.ROOT.resolve("deploy/grafana.json").toFile())
              .findValuesAsText("expr");
      assertThat(expressions)
          .hasSizeGreaterThan(10)
          .allSatisfy(
              expression ->
                  assertThat(
                          prometheus.query(
                              expression
                                  .replace("$__rate_interval", "1m")
                                  .replace("$__range", "5m")
                                  .replace("$url", ".*")))
                      .as(expression)
                      .isNotEmpty()
                      .allMatch(
                          series ->
                              Double.isFinite(Double.parseDouble(series.at("/value/1").asText()))));
    }
  }
}
