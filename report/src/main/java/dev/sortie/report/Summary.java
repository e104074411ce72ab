package dev.sortie.report;

import dev.sortie.hit.Hit;
import dev.sortie.internal.shell.HitSink;
import dev.sortie.metrics.Distribution;
import dev.sortie.metrics.Metrics;

/** All that a report is made from. */
final class Summary implements HitSink {
  /** Whose account the latencies are. */
  enum Latency {
    /** From when the request was taken up. */
    SERVER,
    /** From when it was due. */
    SCHEDULED
  }

  final Metrics metrics = new Metrics();
  final Buckets buckets;
  final Latency kind;

  Summary(Latency kind, long[] bounds) {
    this.kind = kind;
    buckets = new Buckets(bounds);
  }

  Distribution latency() {
    return kind == Latency.SERVER ? metrics.latency() : metrics.scheduledLatency();
  }

  @Override
  public void add(Hit hit) {
    metrics.add(hit);
    if (buckets.size() > 0) {
      buckets.add(hit.latency().toNanos() + (kind == Latency.SERVER ? 0 : hit.lag().toNanos()));
    }
  }

  @Override
  public Part part() {
    Summary part = new Summary(kind, buckets.bounds);
    return new Part() {
      @Override
      public void add(Hit hit) {
        part.add(hit);
      }

      @Override
      public void commit() {
        metrics.addAll(part.metrics);
        buckets.addAll(part.buckets);
      }
    };
  }
}
