package dev.sortie.attack.telemetry;

import dev.sortie.hit.Hit;
import dev.sortie.hit.StreamFigures;
import dev.sortie.internal.launch.Status;
import dev.sortie.internal.sink.Hits;
import dev.sortie.internal.text.Printable;
import io.prometheus.client.Collector;
import io.prometheus.client.Collector.MetricFamilySamples;
import io.prometheus.client.GaugeMetricFamily;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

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
  private static final double[] STREAM_BOUNDS = {
    0.001,
    0.0025,
    0.005,
    0.01,
    0.025,
    0.05,
    0.1,
    0.25,
    0.5,
    1,
    2.5,
    5,
    10,
    30,
    60,
    Double.POSITIVE_INFINITY
  };
  private static final List<String> STREAM_TIMES = List.of("first_event", "max_gap", "per_token");

  /** Written by the one thread that adds hits, and read by scrapes without a lock. */
  private static final class Counts {
    final SecondsHistogram latency = new SecondsHistogram(BOUNDS);
    final List<SecondsHistogram> streamTimes =
        STREAM_TIMES.stream().map(name -> new SecondsHistogram(STREAM_BOUNDS)).toList();
    final AtomicLong unsent = new AtomicLong();
    final AtomicLong events = new AtomicLong();
    final AtomicLong tokens = new AtomicLong();
    final AtomicLong bytesIn = new AtomicLong();
    final AtomicLong bytesOut = new AtomicLong();
  }

  private final Supplier<Status> progress;
  private final Map<List<String>, Counts> requests = new ConcurrentHashMap<>();
  private final Map<List<String>, AtomicLong> failures = new ConcurrentHashMap<>();

  HitCollector(Supplier<Status> progress) {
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
    // Control characters in a label would reach the terminal of whoever reads the metrics.
    String label = Printable.of(url);
    Counts counts = capped(requests, List.of(hit.method(), label, status), Counts::new);
    if (Hits.recordOf(hit).isUnsent()) {
      counts.unsent.incrementAndGet();
    } else {
      counts.latency.add(hit.latency());
    }
    StreamFigures stream = hit.stream();
    if (!stream.isEmpty()) {
      counts.events.addAndGet(stream.events());
      counts.tokens.addAndGet(stream.tokens());
      List<Duration> times = List.of(stream.firstEvent(), stream.maxGap(), stream.perToken());
      IntStream.range(0, times.size())
          .filter(i -> !times.get(i).isZero())
          .forEach(i -> counts.streamTimes.get(i).add(times.get(i)));
    }
    counts.bytesIn.addAndGet(hit.bytesIn());
    counts.bytesOut.addAndGet(hit.bytesOut());
    if (!hit.succeeded()) {
      capped(
              failures,
              List.of(hit.method(), label, status, Printable.of(hit.error())),
              AtomicLong::new)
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
          histogram.addAll(counts.latency.samples("request_seconds", LABELS, labels));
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
    Status now = progress.get();
    // The three counters are untyped, since the client renames the samples of a typed one.
    List<MetricFamilySamples> usual =
        List.of(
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
    MetricFamilySamples unsent =
        counter(
            "sortie_requests_unsent",
            "Requests that failed without being sent.",
            counts -> counts.unsent);
    return Stream.concat(
            usual.stream(),
            Stream.concat(Stream.of(unsent), streams()).filter(family -> !family.samples.isEmpty()))
        .toList();
  }

  private Stream<MetricFamilySamples> streams() {
    List<MetricFamilySamples> families = new ArrayList<>();
    for (int i = 0; i < STREAM_TIMES.size(); i++) {
      String name = "sortie_" + STREAM_TIMES.get(i) + "_seconds";
      List<MetricFamilySamples.Sample> samples = new ArrayList<>();
      for (Map.Entry<List<String>, Counts> each : requests.entrySet()) {
        samples.addAll(each.getValue().streamTimes.get(i).samples(name, LABELS, each.getKey()));
      }
      families.add(
          new MetricFamilySamples(
              name,
              Type.HISTOGRAM,
              "The " + STREAM_TIMES.get(i) + " of streamed responses.",
              samples));
    }
    families.add(
        counter("sortie_events", "Events of streams that have ended.", counts -> counts.events));
    families.add(
        counter("sortie_tokens", "Tokens of streams that have ended.", counts -> counts.tokens));
    return families.stream();
  }

  private MetricFamilySamples counter(
      String name, String help, Function<Counts, AtomicLong> count) {
    io.prometheus.client.CounterMetricFamily family =
        new io.prometheus.client.CounterMetricFamily(name, help, LABELS);
    requests.forEach(
        (labels, counts) -> {
          if (count.apply(counts).get() > 0) {
            family.addMetric(labels, count.apply(counts).doubleValue());
          }
        });
    return family;
  }
}
