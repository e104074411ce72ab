package dev.sortie.attack.telemetry;

import io.prometheus.client.Collector;
import io.prometheus.client.Collector.MetricFamilySamples;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.atomic.DoubleAdder;
import java.util.stream.Stream;

/** A Prometheus histogram of times. One thread adds to it, and scrapes read it without a lock. */
final class SecondsHistogram {
  private final double[] bounds;
  private final AtomicLongArray buckets;
  private final DoubleAdder sum = new DoubleAdder();

  /** Takes the buckets' upper bounds, of which the last is infinite. */
  SecondsHistogram(double... bounds) {
    this.bounds = bounds;
    buckets = new AtomicLongArray(bounds.length);
  }

  void add(Duration time) {
    double seconds = (double) time.toNanos() / 1e9;
    int bucket = 0;
    while (seconds > bounds[bucket]) {
      bucket++;
    }
    buckets.incrementAndGet(bucket);
    sum.add(seconds);
  }

  /** Returns its samples, or none if nothing has been added. */
  List<MetricFamilySamples.Sample> samples(String name, List<String> labels, List<String> values) {
    List<MetricFamilySamples.Sample> samples = new ArrayList<>();
    long total = 0;
    for (int i = 0; i < bounds.length; i++) {
      total += buckets.get(i);
      // As Go writes it: 1, not 1.0, since queries match the label as text.
      String bound = Collector.doubleToGoString(bounds[i]).replaceFirst("\\.0$", "");
      samples.add(
          new MetricFamilySamples.Sample(
              name + "_bucket", plus(labels, "le"), plus(values, bound), (double) total));
    }
    samples.add(new MetricFamilySamples.Sample(name + "_count", labels, values, (double) total));
    samples.add(new MetricFamilySamples.Sample(name + "_sum", labels, values, sum.sum()));
    return total == 0 ? List.of() : samples;
  }

  private static List<String> plus(List<String> list, String last) {
    return Stream.concat(list.stream(), Stream.of(last)).toList();
  }
}
