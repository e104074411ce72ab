package dev.sortie.internal.engine.exchange;

import dev.sortie.hit.Hit;
import dev.sortie.internal.engine.output.RunClock;
import dev.sortie.internal.engine.output.Unpacking;
import dev.sortie.internal.engine.pool.IntrusiveList;
import dev.sortie.internal.engine.pool.PooledConnection;
import dev.sortie.internal.engine.pool.Waiter;
import dev.sortie.internal.text.Traces;
import dev.sortie.internal.wire.ConnectionListener;
import dev.sortie.internal.wire.CookieJar;
import dev.sortie.internal.wire.Head;
import dev.sortie.internal.wire.Recoder;
import dev.sortie.internal.wire.Request;
import dev.sortie.internal.wire.Settings;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One request from its being taken up to its hit, through any waits, resends and redirects. */
final class Exchange implements Waiter {
  /**
   * A server that refuses one request this often is not going to take it. It is high because a
   * stream limit that is not advertised refuses the last of many requests on each new connection.
   */
  private static final int MAX_REFUSALS = 100;

  private static final int REFUSALS_TO_WARN_OF = 10;

  private static final String REFUSED = "the server refused the request " + MAX_REFUSALS + " times";

  final IntrusiveList.Node<Exchange> deadlineNode = new IntrusiveList.Node<>(this);

  /** Its place while it waits for a worker or a connection. */
  private final IntrusiveList.Node<Waiter> queueNode = new IntrusiveList.Node<>(this);

  final long startNanos;

  private long waitingSinceNanos;
  private final Exchanges owner;
  private final Settings settings;
  private final RunClock clock;
  private final long seq;
  private final long lagNanos;
  private final String stage;
  private final String traceId;
  private final @Nullable Requester requester;
  private final @Nullable CookieJar cookies;
  private final Request original;
  private Request request;
  private @Nullable PooledConnection connection;
  private long sentNanos;
  private long queuedNanos;
  private long dnsNanos;
  private long connectNanos;
  private long tlsNanos;
  private long ttfbNanos;
  private long bytesOut;
  private long earlierBytesOut;
  private long earlierNanos;
  private long bytesIn = -1;
  private @Nullable String connecting;
  private @Nullable Recoder recoder;
  private Head head = Head.NONE;
  private @Nullable KeptBody body;
  private int redirects;
  private int refusals;
  private boolean resent;

  Exchange(
      Exchanges owner,
      Settings settings,
      RunClock clock,
      long seq,
      String stage,
      @Nullable Requester requester,
      Request request,
      long startNanos,
      long lagNanos) {
    this.stage = stage;
    this.settings = settings;
    this.clock = clock;
    this.requester = requester;
    cookies = requester == null ? null : requester.cookies();
    traceId =
        settings.traceShare == 0 || request.url.isWebSocket() || request.has("traceparent")
            ? ""
            : Traces.sample(settings.traceShare);
    this.owner = owner;
    this.seq = seq;
    this.original = request;
    this.request = cookies == null && traceId.isEmpty() ? request : withCookiesAndTrace(request);
    this.startNanos = startNanos;
    this.lagNanos = lagNanos;
    waitingSinceNanos = startNanos;
  }

  private Request withCookiesAndTrace(Request bare) {
    String cookie = cookies == null ? "" : cookies.header(bare.url, unixMillis());
    Request traced = traceId.isEmpty() ? bare : bare.plus("traceparent", Traces.header(traceId));
    return cookie.isEmpty() ? traced : traced.plus("Cookie", cookie);
  }

  /** Returns what its hit will hold of the request. */
  Hit pending() {
    Hit.Builder hit =
        clock
            .hit(seq, stage, startNanos, lagNanos)
            .method(original.method)
            .url(original.url.shown());
    return requester == null ? hit.build() : requester.label(hit.build());
  }

  private long unixMillis() {
    return clock.unixNanosAt(clock.nanoTime()) / 1_000_000;
  }

  @Override
  public IntrusiveList.Node<Waiter> queueNode() {
    return queueNode;
  }

  @Override
  public long waitingSinceNanos() {
    return waitingSinceNanos;
  }

  @Override
  public void waited(@Nullable PooledConnection opening, long nowNanos) {
    long rest = nowNanos - waitingSinceNanos;
    if (opening != null && rest > 0) {
      long dns = opening.nanosIn(ConnectionListener.Step.DNS, waitingSinceNanos, nowNanos);
      long connect = opening.nanosIn(ConnectionListener.Step.CONNECT, waitingSinceNanos, nowNanos);
      long tls = opening.nanosIn(ConnectionListener.Step.TLS, waitingSinceNanos, nowNanos);
      dnsNanos += dns;
      connectNanos += connect;
      tlsNanos += tls;
      rest -= dns + connect + tls;
    }
    queuedNanos += rest;
    waitingSinceNanos = nowNanos;
    queueNode.leave();
  }

  @Override
  public void sentOn(PooledConnection carrier, long nowNanos) {
    waited(carrier, nowNanos);
    connection = carrier;
    sentNanos = nowNanos;
  }

  @Override
  public Request request() {
    return request;
  }

  @Override
  public long seq() {
    return seq;
  }

  @Override
  public void sent(int bytes) {
    bytesOut += bytes;
  }

  @Override
  public void connecting(String activity) {
    connecting = activity;
  }

  @Override
  public void recodeWith(Recoder given) {
    recoder = given;
  }

  @Override
  public void connected(long nowNanos) {
    connecting = null;
    connectNanos += nowNanos - sentNanos;
    sentNanos = nowNanos;
  }

  @Override
  public void received(long bytes) {
    bytesIn = bytes;
  }

  @Override
  public void firstByte(long nowNanos) {
    ttfbNanos = earlierNanos + Math.max(1, nowNanos - sentNanos);
  }

  @Override
  public void head(Head received) {
    head = received;
    // A WebSocket's handshake may have been another user's.
    List<String> set =
        cookies == null || request.url.isWebSocket() ? null : received.headers.get("Set-Cookie");
    if (cookies != null && set != null) {
      cookies.store(request.url, set, unixMillis());
    }
  }

  @Override
  public void body(byte[] bytes, int offset, int length) {
    if (body == null) {
      body =
          owner.newBody(head, request, requester != null && requester.needsBody(), recoder != null);
    }
    body.add(bytes, offset, length);
  }

  @Override
  public void complete(long nowNanos) {
    int limit = settings.redirects;
    if (limit < 0 || !Redirects.isRedirect(head)) {
      finish(head.error, true, nowNanos);
    } else if (redirects == limit) {
      finish("stopped after " + limit + " redirects", true, nowNanos);
    } else {
      try {
        request = withCookiesAndTrace(Redirects.follow(request, head, settings));
      } catch (IllegalArgumentException e) {
        finish("redirect to a Location that is not an http or https URL", true, nowNanos);
        return;
      }
      redirects++;
      resent = false;
      earlierBytesOut += bytesOut;
      again(false, nowNanos);
    }
  }

  /**
   * A failure that is read after the deadline counts as a timeout. A gRPC server is told the
   * deadline and cancels the call just after it, which a loop may read before it has seen the time.
   */
  @Override
  public void fail(String error) {
    long now = clock.nanoTime();
    finish(connection != null && isOverdue(now) ? "timeout " + activity() : error, false, now);
  }

  boolean isOverdue(long nowNanos) {
    long timeout = settings.timeoutNanos;
    return timeout > 0 && nowNanos - startNanos >= timeout;
  }

  /** What it is doing on its connection, for a timeout's message. */
  private String activity() {
    if (connecting != null) {
      return connecting;
    } else if (head.code != 0) {
      return "reading the response body";
    } else if (ttfbNanos != 0) {
      return "reading the response headers";
    }
    return bytesOut < request.wireBytes ? "sending the request body" : "waiting for the response";
  }

  @Override
  public void stale(String error) {
    if (resent || !request.isIdempotent()) {
      fail(error);
    } else {
      resent = true;
      again(true, clock.nanoTime());
    }
  }

  @Override
  public void refused() {
    if (isLastRefusal()) {
      fail(REFUSED);
    } else {
      again(false, clock.nanoTime());
    }
  }

  @Override
  public void turnedAway(PooledConnection opened) {
    if (isLastRefusal()) {
      waited(opened, clock.nanoTime());
      fail(REFUSED);
    }
  }

  private boolean isLastRefusal() {
    if (++refusals == REFUSALS_TO_WARN_OF) {
      owner.warn(
          "the server keeps refusing requests, which are tried again; it sees more attempts than there are hits");
    }
    return refusals == MAX_REFUSALS;
  }

  private void again(boolean onNewConnection, long nowNanos) {
    earlierNanos += nowNanos - sentNanos;
    release();
    head = Head.NONE;
    bytesOut = 0;
    ttfbNanos = 0;
    waitingSinceNanos = nowNanos;
    owner.resend(this, onNewConnection);
  }

  void timeOut(boolean awaitingWorker, long nowNanos) {
    String doing;
    if (connection != null) {
      doing = activity();
      if (connecting != null) {
        connected(nowNanos);
      }
      connection.abort(this);
    } else if (awaitingWorker) {
      doing = "waiting for a free worker";
      waited(null, nowNanos);
    } else {
      doing = owner.withdraw(this, nowNanos);
    }
    finish("timeout " + doing, false, nowNanos);
  }

  private void release() {
    if (body != null) {
      body.release();
      body = null;
    }
    if (connection != null) {
      connection.callEnded();
      connection = null;
    }
  }

  private void finish(String error, boolean whole, long nowNanos) {
    Hit.Builder hit =
        clock
            .hit(seq, stage, startNanos, lagNanos)
            .traceId(traceId)
            .code(head.code)
            .latency(Duration.ofNanos(nowNanos - startNanos))
            .bytesOut(earlierBytesOut + bytesOut)
            .error(error)
            .method(original.method)
            .url(original.url.shown())
            .headers(head.headers)
            .queued(Duration.ofNanos(queuedNanos))
            .dns(Duration.ofNanos(dnsNanos))
            .connect(Duration.ofNanos(connectNanos))
            .tls(Duration.ofNanos(tlsNanos))
            .ttfb(Duration.ofNanos(ttfbNanos))
            .proto(head.proto);
    if (redirects > 0) {
      hit.redirects(redirects).finalUrl(request.url.shown());
    }
    Unpacking.Need unpacking = null;
    if (body != null) {
      hit.coding(recoder == null && !body.isEmpty() ? head.coding : "");
      hit.bytesIn(body.received()).body(body.bytes()).truncated(!whole || body.isCut());
      unpacking = body.unpacking(whole);
    }
    if (recoder != null && whole && (body == null || !body.isCut())) {
      unpacking = new Unpacking.Need(true, recoder);
    } else if (recoder != null) {
      hit.body(new byte[0]);
    }
    if (bytesIn >= 0) {
      hit.bytesIn(bytesIn);
    }
    release();
    queueNode.leave();
    deadlineNode.leave();
    owner.ended(original);
    if (requester == null) {
      owner.record(hit.build(), unpacking, nowNanos);
    } else {
      requester.answered(hit.build(), unpacking, nowNanos);
    }
  }
}
