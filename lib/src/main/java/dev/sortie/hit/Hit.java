package dev.sortie.hit;

import static java.util.Objects.requireNonNull;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The record of one request and its outcome.
 *
 * <pre>
 * due --lag--&gt; timestamp ------------latency------------&gt; last byte read
 *                          queued, dns, connect, tls, ttfb
 * </pre>
 *
 * <p>Absent text is empty and an absent time is zero; no accessor returns null. Hits share their
 * body and maps instead of copying them, so nobody may change those.
 */
public final class Hit {
  private static final byte[] NO_BODY = {};

  private final String attack;
  private final long seq;
  private final int code;
  private final Instant timestamp;
  private final Duration latency;
  private final long bytesOut;
  private final long bytesIn;
  private final String error;
  private final byte[] body;
  private final String method;
  private final String url;
  private final Map<String, List<String>> headers;
  private final Duration lag;
  private final Duration queued;
  private final Duration dns;
  private final Duration connect;
  private final Duration tls;
  private final Duration ttfb;
  private final String proto;
  private final String label;
  private final String stage;
  private final Map<String, String> tags;
  private final Map<String, Boolean> checks;
  private final boolean truncated;
  private final String shard;
  private final String traceId;

  private Hit(Builder from) {
    attack = from.attack;
    seq = from.seq;
    code = from.code;
    timestamp = from.timestamp;
    latency = from.latency;
    bytesOut = from.bytesOut;
    bytesIn = from.bytesIn;
    error = from.error;
    body = from.body;
    method = from.method;
    url = from.url;
    headers = from.headers;
    lag = from.lag;
    queued = from.queued;
    dns = from.dns;
    connect = from.connect;
    tls = from.tls;
    ttfb = from.ttfb;
    proto = from.proto;
    label = from.label;
    stage = from.stage;
    tags = from.tags;
    checks = from.checks;
    truncated = from.truncated;
    shard = from.shard;
    traceId = from.traceId;
  }

  /** Returns a builder in which every field is absent. */
  public static Builder builder() {
    return new Builder();
  }

  /** Returns a builder that starts as a copy of this hit. */
  public Builder toBuilder() {
    Builder copy = new Builder();
    copy.attack = attack;
    copy.seq = seq;
    copy.code = code;
    copy.timestamp = timestamp;
    copy.latency = latency;
    copy.bytesOut = bytesOut;
    copy.bytesIn = bytesIn;
    copy.error = error;
    copy.body = body;
    copy.method = method;
    copy.url = url;
    copy.headers = headers;
    copy.lag = lag;
    copy.queued = queued;
    copy.dns = dns;
    copy.connect = connect;
    copy.tls = tls;
    copy.ttfb = ttfb;
    copy.proto = proto;
    copy.label = label;
    copy.stage = stage;
    copy.tags = tags;
    copy.checks = checks;
    copy.truncated = truncated;
    copy.shard = shard;
    copy.traceId = traceId;
    return copy;
  }

  /** Whether the code is from 200 to 399 and there is no error. */
  public boolean succeeded() {
    return code >= 200 && code < 400 && error.isEmpty();
  }

  /** The name of the attack. */
  public String attack() {
    return attack;
  }

  /** The number of the request within its attack, from 0. */
  public long seq() {
    return seq;
  }

  /** The status code, or 0 if no response came. */
  public int code() {
    return code;
  }

  /** When the generator took the request up; the epoch if the record did not say. */
  public Instant timestamp() {
    return timestamp;
  }

  /** From the timestamp to the last byte read, or to the failure. */
  public Duration latency() {
    return latency;
  }

  /** The bytes of the request body. */
  public long bytesOut() {
    return bytesOut;
  }

  /** The bytes of the response body as received, whether kept or not. */
  public long bytesIn() {
    return bytesIn;
  }

  /** Why the request failed. */
  public String error() {
    return error;
  }

  /** The part of the response body that was kept, unpacked. */
  public byte[] body() {
    return body;
  }

  /** The request method. */
  public String method() {
    return method;
  }

  /** The URL of the target, without its credentials. */
  public String url() {
    return url;
  }

  /** The response headers, under canonical names such as {@code Content-Type}. */
  public Map<String, List<String>> headers() {
    return headers;
  }

  /** How long after it was due the generator took the request up. Not part of the latency. */
  public Duration lag() {
    return lag;
  }

  /** The part of the latency spent waiting for a free worker or connection. */
  public Duration queued() {
    return queued;
  }

  /** The part of the latency spent resolving the host. */
  public Duration dns() {
    return dns;
  }

  /** The part of the latency spent connecting, through a proxy too. */
  public Duration connect() {
    return connect;
  }

  /** The part of the latency spent in the TLS handshake. */
  public Duration tls() {
    return tls;
  }

  /** The part of the latency from sending the request to the first byte of the response. */
  public Duration ttfb() {
    return ttfb;
  }

  /** The protocol of the response, such as {@code HTTP/1.1}. */
  public String proto() {
    return proto;
  }

  /** A name that groups this hit with others of its kind. */
  public String label() {
    return label;
  }

  /** The stage of the attack in which the request was due. */
  public String stage() {
    return stage;
  }

  /** Free names and values. */
  public Map<String, String> tags() {
    return tags;
  }

  /** Whether each named check passed. */
  public Map<String, Boolean> checks() {
    return checks;
  }

  /** Whether the body lacks part of what the server sent, or meant to send. */
  public boolean truncated() {
    return truncated;
  }

  /** The share of a distributed attack that sent the request, such as {@code 0/4}. */
  public String shard() {
    return shard;
  }

  /** The W3C trace id that the request carried, in hexadecimal. */
  public String traceId() {
    return traceId;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Hit that && fields().equals(that.fields());
  }

  @Override
  public int hashCode() {
    return fields().hashCode();
  }

  @Override
  public String toString() {
    return "Hit" + fields();
  }

  private List<Object> fields() {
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
        traceId);
  }

  /** Collects the fields of a hit. Each method sets the field of its name. */
  public static final class Builder {
    private String attack = "";
    private long seq;
    private int code;
    private Instant timestamp = Instant.EPOCH;
    private Duration latency = Duration.ZERO;
    private long bytesOut;
    private long bytesIn;
    private String error = "";
    private byte[] body = NO_BODY;
    private String method = "";
    private String url = "";
    private Map<String, List<String>> headers = Map.of();
    private Duration lag = Duration.ZERO;
    private Duration queued = Duration.ZERO;
    private Duration dns = Duration.ZERO;
    private Duration connect = Duration.ZERO;
    private Duration tls = Duration.ZERO;
    private Duration ttfb = Duration.ZERO;
    private String proto = "";
    private String label = "";
    private String stage = "";
    private Map<String, String> tags = Map.of();
    private Map<String, Boolean> checks = Map.of();
    private boolean truncated;
    private String shard = "";
    private String traceId = "";

    private Builder() {}

    public Builder attack(String value) {
      attack = requireNonNull(value);
      return this;
    }

    public Builder seq(long value) {
      seq = value;
      return this;
    }

    public Builder code(int value) {
      code = value;
      return this;
    }

    public Builder timestamp(Instant value) {
      timestamp = requireNonNull(value);
      return this;
    }

    public Builder latency(Duration value) {
      latency = requireNonNull(value);
      return this;
    }

    public Builder bytesOut(long value) {
      bytesOut = value;
      return this;
    }

    public Builder bytesIn(long value) {
      bytesIn = value;
      return this;
    }

    public Builder error(String value) {
      error = requireNonNull(value);
      return this;
    }

    public Builder body(byte[] value) {
      body = requireNonNull(value);
      return this;
    }

    public Builder method(String value) {
      method = requireNonNull(value);
      return this;
    }

    public Builder url(String value) {
      url = requireNonNull(value);
      return this;
    }

    public Builder headers(Map<String, List<String>> value) {
      headers = requireNonNull(value);
      return this;
    }

    public Builder lag(Duration value) {
      lag = requireNonNull(value);
      return this;
    }

    public Builder queued(Duration value) {
      queued = requireNonNull(value);
      return this;
    }

    public Builder dns(Duration value) {
      dns = requireNonNull(value);
      return this;
    }

    public Builder connect(Duration value) {
      connect = requireNonNull(value);
      return this;
    }

    public Builder tls(Duration value) {
      tls = requireNonNull(value);
      return this;
    }

    public Builder ttfb(Duration value) {
      ttfb = requireNonNull(value);
      return this;
    }

    public Builder proto(String value) {
      proto = requireNonNull(value);
      return this;
    }

    public Builder label(String value) {
      label = requireNonNull(value);
      return this;
    }

    public Builder stage(String value) {
      stage = requireNonNull(value);
      return this;
    }

    public Builder tags(Map<String, String> value) {
      tags = requireNonNull(value);
      return this;
    }

    public Builder checks(Map<String, Boolean> value) {
      checks = requireNonNull(value);
      return this;
    }

    public Builder truncated(boolean value) {
      truncated = value;
      return this;
    }

    public Builder shard(String value) {
      shard = requireNonNull(value);
      return this;
    }

    public Builder traceId(String value) {
      traceId = requireNonNull(value);
      return this;
    }

    /**
     * Returns the hit.
     *
     * @throws IllegalArgumentException if the code, a count, the latency or the lag is negative
     */
    public Hit build() {
      if (code < 0 || code > 0xffff) {
        throw new IllegalArgumentException("code must be from 0 to 65535, but is " + code);
      }
      if ((seq | bytesOut | bytesIn) < 0) {
        throw new IllegalArgumentException("seq, bytes_out and bytes_in must not be negative");
      }
      if (latency.isNegative() || lag.isNegative()) {
        throw new IllegalArgumentException("latency and lag must not be negative");
      }
      return new Hit(this);
    }
  }
}
