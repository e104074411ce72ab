package dev.sortie.metrics;

import dev.sortie.hit.Hit;
import dev.sortie.internal.Limits;
import dev.sortie.internal.codec.Timestamps;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/** The figures of a report, gathered from hits in any order and in flat memory. For one thread. */
public final class Metrics {
  private final Distribution latency = new Distribution();
  private final Distribution scheduledLatency = new Distribution();
  private final Distribution lag = new Distribution();
  private final Map<String, Long> errors = new LinkedHashMap<>();
  private long[] codes = new long[600];
  private long successes;
  private long bytesIn;
  private long bytesOut;
  private long earliestNanos = Long.MAX_VALUE;
  private long latestNanos;
  private long endNanos;

  /** Returns metrics of no hits. */
  public Metrics() {}

  /** Counts a hit. One without a timestamp counts in everything but the span of time. */
  public void add(Hit hit) {
    long latencyNanos = hit.latency().toNanos();
    latency.add(latencyNanos);
    long lagNanos = hit.lag().toNanos();
    scheduledLatency.add(lagNanos + latencyNanos);
    if (lagNanos > 0) {
      lag.add(lagNanos);
    }
    countCode(hit.code(), 1);
    bytesIn += hit.bytesIn();
    bytesOut += hit.bytesOut();
    if (hit.succeeded()) {
      successes++;
    } else if (!hit.error().isEmpty()) {
      countError(hit.error(), 1);
    }
    long start = Timestamps.unixNanos(hit.timestamp());
    if (start != 0) {
      cover(start, start, start + latencyNanos);
    }
  }

  /** Counts all the hits that other metrics have counted. */
  public void addAll(Metrics other) {
    latency.addAll(other.latency);
    scheduledLatency.addAll(other.scheduledLatency);
    lag.addAll(other.lag);
    other.statusCodes().forEach(this::countCode);
    other.errors.forEach(this::countError);
    successes += other.successes;
    bytesIn += other.bytesIn;
    bytesOut += other.bytesOut;
    cover(other.earliestNanos, other.latestNanos, other.endNanos);
  }

  private void cover(long earliest, long latest, long end) {
    earliestNanos = Math.min(earliestNanos, earliest);
    latestNanos = Math.max(latestNanos, latest);
    endNanos = Math.max(endNanos, end);
  }

  private void countCode(int code, long count) {
    if (code >= codes.length) {
      codes = Arrays.copyOf(codes, code + 1);
    }
    codes[code] += count;
  }

  private void countError(String error, long count) {
    errors.merge(
        errors.size() < Limits.DISTINCT || errors.containsKey(error) ? error : Limits.OTHER,
        count,
        Long::sum);
  }

  /** The number of hits. */
  public long requests() {
    return latency.count();
  }

  /** The latencies of all hits, failed ones too. */
  public Distribution latency() {
    return latency;
  }

  /** Lag plus latency: from when each request was due to its end, which is what wrk2 reports. */
  public Distribution scheduledLatency() {
    return scheduledLatency;
  }

  /** How late the generator took requests up, over the hits that record it. */
  public Distribution lag() {
    return lag;
  }

  /** The share of hits that succeeded, from 0 to 1. */
  public double success() {
    return (double) successes / Math.max(1, requests());
  }

  /** The bytes of all response bodies. */
  public long bytesIn() {
    return bytesIn;
  }

  /** The bytes of all request bodies. */
  public long bytesOut() {
    return bytesOut;
  }

  /** The first timestamp. */
  public Instant earliest() {
    return Instant.ofEpochSecond(0, Math.min(earliestNanos, latestNanos));
  }

  /** The last timestamp. */
  public Instant latest() {
    return Instant.ofEpochSecond(0, latestNanos);
  }

  /** When the last response ended. */
  public Instant end() {
    return Instant.ofEpochSecond(0, endNanos);
  }

  /** From the first timestamp to the last. */
  public Duration duration() {
    return Duration.between(earliest(), latest());
  }

  /** From the last timestamp to the end of the last response. */
  public Duration waited() {
    return Duration.ofNanos(endNanos - latestNanos);
  }

  /** Requests a second over {@link #duration}; as in Vegeta, their count if that is zero. */
  public double rate() {
    return perSecond(requests(), duration());
  }

  /**
   * Successes a second over duration and wait; as in Vegeta, their count if the duration is zero.
   */
  public double throughput() {
    return perSecond(successes, duration().plus(waited()));
  }

  private double perSecond(long count, Duration span) {
    return duration().isZero()
        ? (double) count
        : count / (span.toSeconds() + span.toNanosPart() / 1e9);
  }

  /** The number of hits by status code. */
  public SortedMap<Integer, Long> statusCodes() {
    SortedMap<Integer, Long> counts = new TreeMap<>();
    for (int code = 0; code < codes.length; code++) {
      if (codes[code] > 0) {
        counts.put(code, codes[code]);
      }
    }
    return counts;
  }

  /**
   * The number of hits by error, in order of appearance. Past 1,000 errors the rest are "other".
   */
  public Map<String, Long> errors() {
    return Collections.unmodifiableMap(errors);
  }
}
