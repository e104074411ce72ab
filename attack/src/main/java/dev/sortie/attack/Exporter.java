package dev.sortie.attack;

import dev.sortie.Attack;
import io.prometheus.client.CollectorRegistry;
import io.prometheus.client.exporter.HTTPServer;
import io.prometheus.client.exporter.common.TextFormat;
import java.io.IOException;
import java.io.Writer;
import java.net.InetSocketAddress;

/**
 * Serves an attack's metrics to Prometheus. Neither counting nor scraping runs on an event loop.
 */
final class Exporter implements AutoCloseable {
  private final CollectorRegistry registry = new CollectorRegistry();
  private final HTTPServer server;

  Exporter(InetSocketAddress address) throws IOException {
    server =
        new HTTPServer.Builder()
            .withInetSocketAddress(address)
            .withRegistry(registry)
            .withDaemonThreads(true)
            .build();
  }

  int port() {
    return server.getPort();
  }

  /** Exports an attack that has not started. */
  void follow(Attack attack) throws IOException {
    HitCollector collector = new HitCollector(attack::progress);
    attack.peek(collector::add);
    registry.register(collector);
    // A first scrape would load these classes while the attack runs.
    TextFormat.write004(Writer.nullWriter(), registry.metricFamilySamples());
  }

  @Override
  public void close() {
    server.close();
  }
}
