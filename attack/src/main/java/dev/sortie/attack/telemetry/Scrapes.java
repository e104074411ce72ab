package dev.sortie.attack.telemetry;

import com.sun.net.httpserver.Authenticator;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpPrincipal;
import java.time.Duration;
import java.util.concurrent.TimeUnit;

/**
 * Notes when Prometheus scrapes, so that the end of a run can wait for one more scrape. It admits
 * every request: an authenticator is the one place where the client's server shows them.
 */
final class Scrapes extends Authenticator {
  /** Prometheus' own default, for where only one scrape has been seen. */
  private static final Duration USUAL_INTERVAL = Duration.ofMinutes(1);

  private long count;
  private long lastNanos;
  private long intervalNanos = USUAL_INTERVAL.toNanos();

  @Override
  public synchronized Result authenticate(HttpExchange exchange) {
    // Prometheus and its likes send this. A person with curl is not waited for.
    if (exchange.getRequestHeaders().containsKey("X-Prometheus-Scrape-Timeout-Seconds")) {
      long now = System.nanoTime();
      intervalNanos =
          count++ == 0 ? intervalNanos : Math.min(USUAL_INTERVAL.toNanos(), now - lastNanos);
      lastNanos = now;
    }
    return new Success(new HttpPrincipal("", ""));
  }

  synchronized long count() {
    return count;
  }

  /** When the next scrape will be overdue, as a reading of the clock. */
  synchronized long overdueNanos() {
    return lastNanos + intervalNanos + intervalNanos / 2 + TimeUnit.SECONDS.toNanos(1);
  }
}
