package dev.sortie.metrics;

import dev.sortie.hit.Hit;
import dev.sortie.internal.summary.Figures;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.SortedMap;

/** The figures of a report, gathered from hits in any order and in flat memory. For one thread. */
public final class Metrics {
  private final Figures figures = Figures.whole();

  /** Returns metrics of no hits. */
  public Metrics() {}

  /** Counts a hit. One without a timestamp counts in everything but the span of time. */
  public void add(Hit hit) {
    figures.add(hit);
  }

  /** Counts all the hits that other metrics have counted. */
  public void addAll(Metrics other) {
    figures.addAll(other.figures);
  }

  /** The number of hits. */
  public long requests() {
    return figures.requests();
  }

  /** The latencies of all hits, failed ones too. */
  public Distribution latency() {
    return new Distribution(figures.latency);
  }

  /** Lag plus latency: from when each request was due to its end, which is what wrk2 reports. */
  public Distribution scheduledLatency() {
    return new Distribution(figures.scheduled);
  }

  /** How late the generator took requests up, over the hits that record it. */
  public Distribution lag() {
    return new Distribution(figures.lag);
  }

  /** The share of hits that succeeded, from 0 to 1. */
  public double success() {
    return figures.success();
  }

  /** The bytes of all response bodies. */
  public long bytesIn() {
    return figures.bytesIn();
  }

  /** The bytes of all request bodies. */
  public long bytesOut() {
    return figures.bytesOut();
  }

  /** The first timestamp. */
  public Instant earliest() {
    return Instant.ofEpochSecond(0, figures.earliest());
  }

  /** The last timestamp. */
  public Instant latest() {
    return Instant.ofEpochSecond(0, figures.latest());
  }

  /** When the last response ended. */
  public Instant end() {
    return Instant.ofEpochSecond(0, figures.end());
  }

  /** From the first timestamp to the last. */
  public Duration duration() {
    return Duration.between(earliest(), latest());
  }

  /** From the last timestamp to the end of the last response. */
  public Duration waited() {
    return Duration.ofNanos(figures.waited());
  }

  /** Requests a second over {@link #duration}; as in Vegeta, their count if that is zero. */
  public double rate() {
    return figures.rate(figures);
  }

  /**
   * Successes a second over duration and wait; as in Vegeta, their count if the duration is zero.
   */
  public double throughput() {
    return figures.throughput(figures);
  }

  /** The number of hits by status code. */
  public SortedMap<Integer, Long> statusCodes() {
    return figures.statusCodes();
  }

  /**
   * The number of hits by error, in order of appearance. Past 1,000 errors the rest are "other".
   */
  public Map<String, Long> errors() {
    return figures.errors.asMap();
  }
}
