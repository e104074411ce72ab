package dev.sortie.attack.telemetry;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.sortie.Attack;
import dev.sortie.internal.text.Url;
import io.prometheus.client.CollectorRegistry;
import io.prometheus.client.exporter.BasicAuthHttpConnectionFactory;
import io.prometheus.client.exporter.HTTPServer;
import io.prometheus.client.exporter.PushGateway;
import io.prometheus.client.exporter.common.TextFormat;
import java.io.IOException;
import java.io.Writer;
import java.net.InetSocketAddress;
import java.net.URI;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Counts an attack's hits, and serves them to Prometheus, pushes them to a Pushgateway, or both.
 */
public final class Exporter implements AutoCloseable {
  /** How long the last push may hold the exit up. */
  private static final long LAST_PUSH_MILLIS = 5000;

  private final CollectorRegistry registry = new CollectorRegistry();
  private final CountDownLatch ended = new CountDownLatch(1);
  private final Consumer<String> warn;
  private @Nullable HTTPServer server;
  private @Nullable Thread pusher;

  /** Returns one that exports nowhere yet. */
  public Exporter(Consumer<String> warn) {
    this.warn = warn;
  }

  /** Opens the endpoint, and returns its port. */
  public int serve(InetSocketAddress address) throws IOException {
    server =
        new HTTPServer.Builder()
            .withInetSocketAddress(address)
            .withRegistry(registry)
            .withDaemonThreads(true)
            .build();
    return server.getPort();
  }

  /** Pushes under a job and labels, once the attack is followed. A failure is only a warning. */
  public void pushTo(Url url, Duration interval, String job, Map<String, String> labels)
      throws IOException {
    PushGateway gateway =
        new PushGateway(
            URI.create(url.scheme() + "://" + url.authority() + url.path().replaceFirst("/$", ""))
                .toURL());
    if (!url.credentials().isEmpty()) {
      String[] pair =
          (url.credentials() + (url.credentials().contains(":") ? "" : ":")).split(":", 2);
      gateway.setConnectionFactory(new BasicAuthHttpConnectionFactory(pair[0], pair[1]));
    }
    pusher =
        new Thread(
            () -> {
              boolean failing = false;
              for (boolean last = false; ; last = awaitEnd(interval)) {
                try {
                  gateway.push(registry, job, labels);
                  failing = false;
                } catch (IOException | RuntimeException e) {
                  if (!failing || last) {
                    warn.accept(
                        (last ? "the last push" : "a push")
                            + " to "
                            + url
                            + " failed: "
                            + String.valueOf(e.getMessage()).lines().findFirst().orElse(""));
                  }
                  failing = true;
                }
                if (last) {
                  return;
                }
              }
            },
            "sortie-push");
    pusher.setDaemon(true);
  }

  private boolean awaitEnd(Duration longest) {
    try {
      return ended.await(longest.toNanos(), NANOSECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return true;
    }
  }

  /** Exports an attack that has not started. */
  public void follow(Attack attack) throws IOException {
    HitCollector collector = new HitCollector(attack::progress);
    attack.peek(collector::add);
    registry.register(collector);
    // A first scrape would load these classes while the attack runs. So would a first push, which
    // is why there is one at once.
    TextFormat.write004(Writer.nullWriter(), registry.metricFamilySamples());
    if (pusher != null) {
      pusher.start();
    }
  }

  /** Pushes the final counts. */
  public void finish() throws InterruptedException {
    ended.countDown();
    if (pusher != null) {
      pusher.join(LAST_PUSH_MILLIS);
      if (pusher.isAlive()) {
        warn.accept("the Pushgateway did not take the last push within 5s");
      }
    }
  }

  @Override
  public void close() {
    ended.countDown();
    if (server != null) {
      server.close();
    }
  }
}
