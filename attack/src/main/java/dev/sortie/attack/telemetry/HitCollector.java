package dev.sortie.attack.telemetry;

import dev.sortie.Progress;
import dev.sortie.hit.Hit;
import io.prometheus.client.Collector;
import io.prometheus.client.GaugeMetricFamily;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.atomic.DoubleAdder;
import java.util.function.Supplier;

/**
 * Counts hits under the names that Vegeta's dashboards query. The client's own Counter would add
 * {@code _total} to them, and its Histogram has other buckets than Go's.
 */
final class HitCollector extends Collector {
  /** Hits with further labels are counted under {@link #OTHER}. */
  private static final int MOST_LABEL_SETS = 1000;

  private static final String OTHER = "other";

  private static final double[] BOUNDS = {
    0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, Double.POSITIVE_INFINITY
  };
  private static final List<String> LABELS = List.of("method", "url", "status");
  private static final List<String> FAILURE_LABELS = List.of("method", "url", "status", "message");
  private static final List<String> BUCKET_LABELS = List.of("method", "url", "status", "le");

  /** Written by the one thread that adds hits, and read by scrapes without a lock. */
  private static final class Counts {
    final AtomicLongArray buckets = new AtomicLongArray(BOUNDS.length);
    final DoubleAdder seconds = new DoubleAdder();
    final AtomicLong bytesIn = new AtomicLong();
    final AtomicLong bytesOut = new AtomicLong();
  }

  private final Supplier<Progress> progress;
  private final Map<List<String>, Counts> requests = new ConcurrentHashMap<>();
  private final Map<List<String>, AtomicLong> failures = new ConcurrentHashMap<>();

  HitCollector(Supplier<Progress> progress) {
    this.progress = progress;
  }

  void add(Hit hit) {
    String status = Integer.toString(hit.code());
    // A template has a new URL in each request, and one label.
    String url =
        hit.label().isEmpty()
            ? hit.url()
            : hit.label().startsWith(hit.method() + " ")
                ? hit.label().substring(hit.method().length() + 1)
                : hit.label();
    Counts counts = capped(requests, List.of(hit.method(), url, status), Counts::new);
    double seconds = (double) hit.latency().toNanos() / 1e9;
    int bucket = 0;
    while (seconds > BOUNDS[bucket]) {
      bucket++;
    }
    counts.buckets.incrementAndGet(bucket);
    counts.seconds.add(seconds);
    counts.bytesIn.addAndGet(hit.bytesIn());
    counts.bytesOut.addAndGet(hit.bytesOut());
    if (!hit.succeeded()) {
      capped(failures, List.of(hit.method(), url, status, hit.error()), AtomicLong::new)
          .incrementAndGet();
    }
  }

  /** Past the limit only the status is kept, so that error ratios stay right; it has few values. */
  private static <V> V capped(Map<List<String>, V> sets, List<String> labels, Supplier<V> create) {
    V known = sets.get(labels);
    if (known != null) {
      return known;
    }
    List<String> key = new ArrayList<>(labels);
    if (sets.size() >= MOST_LABEL_SETS) {
      Collections.fill(key, OTHER);
      key.set(2, labels.get(2));
    }
    return sets.computeIfAbsent(List.copyOf(key), absent -> create.get());
  }

  @Override
  public List<MetricFamilySamples> collect() {
    List<MetricFamilySamples.Sample> histogram = new ArrayList<>();
    List<MetricFamilySamples.Sample> in = new ArrayList<>();
    List<MetricFamilySamples.Sample> out = new ArrayList<>();
    List<MetricFamilySamples.Sample> failed = new ArrayList<>();
    requests.forEach(
        (labels, counts) -> {
          long total = 0;
          for (int i = 0; i < BOUNDS.length; i++) {
            total += counts.buckets.get(i);
            histogram.add(
                new MetricFamilySamples.Sample(
                    "request_seconds_bucket",
                    BUCKET_LABELS,
                    List.of(labels.get(0), labels.get(1), labels.get(2), bound(i)),
                    (double) total));
          }
          histogram.add(
              new MetricFamilySamples.Sample(
                  "request_seconds_count", LABELS, labels, (double) total));
          histogram.add(
              new MetricFamilySamples.Sample(
                  "request_seconds_sum", LABELS, labels, counts.seconds.sum()));
          in.add(
              new MetricFamilySamples.Sample(
                  "request_bytes_in", LABELS, labels, counts.bytesIn.doubleValue()));
          out.add(
              new MetricFamilySamples.Sample(
                  "request_bytes_out", LABELS, labels, counts.bytesOut.doubleValue()));
        });
    failures.forEach(
        (labels, count) ->
            failed.add(
                new MetricFamilySamples.Sample(
                    "request_fail_count", FAILURE_LABELS, labels, count.doubleValue())));
    Progress now = progress.get();
    // The three counters are untyped, since the client renames the samples of a typed one.
    return List.of(
        new MetricFamilySamples(
            "request_seconds", Type.HISTOGRAM, "Latency of requests.", histogram),
        new MetricFamilySamples(
            "request_bytes_in", Type.UNKNOWN, "Counter of response body bytes.", in),
        new MetricFamilySamples(
            "request_bytes_out", Type.UNKNOWN, "Counter of request body bytes.", out),
        new MetricFamilySamples(
            "request_fail_count", Type.UNKNOWN, "Counter of failed requests.", failed),
        new GaugeMetricFamily(
            "sortie_requests_in_flight",
            "Requests taken up and not ended.",
            (double) now.inFlight()),
        new GaugeMetricFamily(
            "sortie_connections_open", "Open connections.", (double) now.connections()),
        new GaugeMetricFamily(
            "sortie_lag_seconds",
            "How late the latest requests were taken up.",
            (double) now.lag().toNanos() / 1e9));
  }

  /** As Go writes it: {@code 1}, not {@code 1.0}, since queries match the label as text. */
  private static String bound(int bucket) {
    String text = doubleToGoString(BOUNDS[bucket]);
    return text.endsWith(".0") ? text.substring(0, text.length() - 2) : text;
  }
}
