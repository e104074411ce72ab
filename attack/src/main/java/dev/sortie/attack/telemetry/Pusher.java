package dev.sortie.attack.telemetry;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sortie.internal.text.Url;
import io.prometheus.client.CollectorRegistry;
import io.prometheus.client.exporter.common.TextFormat;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.net.HttpURLConnection;
import java.net.URI;
import java.time.Duration;
import java.util.Base64;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Pushes metrics to a Pushgateway, at intervals and at the end. The client's own class writes a
 * space in a label as a plus, and does not show a response's Retry-After.
 */
final class Pusher {
  /** How long the last push may hold the exit up. */
  private static final long LAST_PUSH_MILLIS = 5000;

  private static final long FIRST_RETRY_MILLIS = 200;

  /**
   * Why a push failed, and how long the server asks to wait; negative if trying again is of no use.
   */
  private record Failure(String cause, long waitMillis) {}

  private final CollectorRegistry registry;
  private final Url url;
  private final String group;
  private final Duration interval;
  private final Consumer<String> warn;
  private final CountDownLatch ended = new CountDownLatch(1);
  private final Thread thread = new Thread(this::run, "sortie-push");

  Pusher(
      CollectorRegistry registry,
      Url url,
      Duration interval,
      String job,
      Map<String, String> labels,
      Consumer<String> warn) {
    this.registry = registry;
    this.url = url;
    this.interval = interval;
    this.warn = warn;
    group =
        "/metrics"
            + segment("job", job)
            + new TreeMap<>(labels)
                .entrySet().stream()
                    .map(label -> segment(label.getKey(), label.getValue()))
                    .collect(Collectors.joining());
    thread.setDaemon(true);
  }

  private static String segment(String name, String value) {
    return "/"
        + name
        + (value.matches("\\w[\\w.-]*")
            ? "/" + value
            : "@base64/"
                + (value.isEmpty()
                    ? "="
                    : Base64.getUrlEncoder().encodeToString(value.getBytes(UTF_8))));
  }

  void start() {
    thread.start();
  }

  private void run() {
    try {
      Failure failure = null;
      long asked;
      do {
        Failure before = failure;
        failure = push();
        if (failure != null && before == null) {
          warn.accept("a push to " + url + " failed: " + failure.cause);
        }
        asked =
            System.nanoTime()
                + (failure == null ? 0 : TimeUnit.MILLISECONDS.toNanos(failure.waitMillis));
      } while (!ended.await(
          Math.max(interval.toNanos(), asked - System.nanoTime()), TimeUnit.NANOSECONDS));
      pushLast(Math.max(0, TimeUnit.NANOSECONDS.toMillis(asked - System.nanoTime())));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** No later push makes up for this one, so it is tried again for as long as the exit may wait. */
  private void pushLast(long firstWaitMillis) throws InterruptedException {
    Failure failure = new Failure("it has asked for a longer wait", firstWaitMillis);
    for (long left = LAST_PUSH_MILLIS - 1000, backoff = 0;
        failure.waitMillis >= 0;
        backoff = Math.max(FIRST_RETRY_MILLIS, 2 * backoff)) {
      long wait = Math.max(backoff, failure.waitMillis);
      left -= wait;
      if (left < 0) {
        break;
      }
      Thread.sleep(wait);
      failure = push();
      if (failure == null) {
        return;
      }
    }
    warn.accept("the last push to " + url + " failed: " + failure.cause);
  }

  private @Nullable Failure push() {
    try {
      HttpURLConnection connection =
          (HttpURLConnection)
              URI.create(
                      url.scheme()
                          + "://"
                          + url.authority()
                          + url.path().replaceFirst("/$", "")
                          + group)
                  .toURL()
                  .openConnection();
      try {
        connection.setRequestMethod("PUT");
        connection.setRequestProperty("Content-Type", TextFormat.CONTENT_TYPE_004);
        if (!url.credentials().isEmpty()) {
          connection.setRequestProperty("Authorization", url.basicAuthorization());
        }
        connection.setConnectTimeout(10_000);
        connection.setReadTimeout(10_000);
        connection.setDoOutput(true);
        try (Writer out = new OutputStreamWriter(connection.getOutputStream(), UTF_8)) {
          TextFormat.write004(out, registry.metricFamilySamples());
        }
        int code = connection.getResponseCode();
        return code / 100 == 2
            ? null
            : new Failure(
                code + " " + Objects.toString(connection.getResponseMessage(), ""),
                code == 429 || code >= 500 ? retryAfter(connection) : -1);
      } finally {
        connection.disconnect();
      }
    } catch (IOException | IllegalArgumentException e) {
      return new Failure(String.valueOf(e.getMessage()).lines().findFirst().orElse(""), -1);
    }
  }

  /** Retry-After is seconds or a date. */
  private static long retryAfter(HttpURLConnection connection) {
    String seconds = Objects.toString(connection.getHeaderField("Retry-After"), "0").strip();
    return seconds.matches("\\d{1,6}")
        ? 1000 * Long.parseLong(seconds)
        : Math.max(0, connection.getHeaderFieldDate("Retry-After", 0) - System.currentTimeMillis());
  }

  /** Pushes the final counts, and waits a few seconds for that at most. */
  void finish() throws InterruptedException {
    ended.countDown();
    thread.join(LAST_PUSH_MILLIS);
    if (thread.isAlive()) {
      warn.accept("the Pushgateway did not take the last push within 5s");
    }
  }

  void close() {
    ended.countDown();
  }
}
