package dev.sortie;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.metrics.Metrics;
import dev.sortie.pacer.Pacer;
import dev.sortie.pacer.Rate;
import dev.sortie.target.Target;
import dev.sortie.target.Targets;
import dev.sortie.testing.RawServer;
import java.io.IOException;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class LibraryExampleTest {
  @Test
  void theExampleMeasuresAServer() throws IOException {
    try (RawServer server =
        new RawServer(
            (request, peer) -> {
              Thread.sleep(5);
              peer.ok();
            })) {
      String url = server.url();
      try (Attacker attacker = Attacker.builder().timeout(Duration.ofSeconds(2)).build()) {
        Metrics metrics = new Metrics();
        attacker
            .attack(
                Targets.of(Target.get(url)),
                Pacer.constant(Rate.perSecond(100)),
                Duration.ofSeconds(4))
            .forEach(metrics::add);
        Duration p99 = metrics.latency().percentile(99);

        assertThat(p99).isGreaterThanOrEqualTo(Duration.ofMillis(5));
        assertThat(metrics.requests()).isEqualTo(400);
        assertThat(metrics.success()).isEqualTo(1);
      }
    }
  }
}
