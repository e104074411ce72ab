package dev.sortie.hit;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;

/** The values of a {@link Hit}, which documents them. Not changed once a hit holds them. */
final class HitFields implements Cloneable {
  private static final byte[] NO_BODY = {};

  String attack = "";
  long seq;
  int code;
  Instant timestamp = Instant.EPOCH;
  Duration latency = Duration.ZERO;
  long bytesOut;
  long bytesIn;
  String error = "";
  byte[] body = NO_BODY;
  String method = "";
  String url = "";
  Map<String, List<String>> headers = Map.of();
  Duration lag = Duration.ZERO;
  Duration queued = Duration.ZERO;
  Duration dns = Duration.ZERO;
  Duration connect = Duration.ZERO;
  Duration tls = Duration.ZERO;
  Duration ttfb = Duration.ZERO;
  String proto = "";
  String label = "";
  String stage = "";
  Map<String, String> tags = Map.of();
  Map<String, Boolean> checks = Map.of();
  boolean truncated;
  String shard = "";
  String traceId = "";
  String finalUrl = "";
  int redirects;
  String coding = "";
  int step;
  String iteration = "";
  Map<String, String> manifest = Map.of();
  String runId = "";
  int resends;

  boolean expected;

  Duration iterationTime = Duration.ZERO;

  String failedStep = "";

  StreamFigures stream = StreamFigures.NONE;

  // Files do not store these two, so they take no part in equality.
  boolean outOfResources;
  String statusName = "";

  HitFields copy() {
    try {
      return (HitFields) super.clone();
    } catch (CloneNotSupportedException e) {
      throw new AssertionError(e);
    }
  }

  List<Object> asList() {
    return List.of(
        attack,
        seq,
        code,
        timestamp,
        latency,
        bytesOut,
        bytesIn,
        error,
        ByteBuffer.wrap(body),
        method,
        url,
        headers,
        lag,
        queued,
        dns,
        connect,
        tls,
        ttfb,
        proto,
        label,
        stage,
        tags,
        checks,
        truncated,
        shard,
        traceId,
        finalUrl,
        redirects,
        coding,
        step,
        iteration,
        manifest,
        runId,
        resends,
        expected,
        iterationTime,
        failedStep,
        stream);
  }
}
