package dev.sortie.internal.engine.exchange;

import static java.util.Objects.requireNonNull;

import dev.sortie.hit.Hit;
import dev.sortie.internal.engine.output.RunClock;
import dev.sortie.internal.engine.output.Unpacking;
import dev.sortie.internal.engine.pool.IntrusiveList;
import dev.sortie.internal.engine.pool.PooledConnection;
import dev.sortie.internal.engine.pool.Waiter;
import dev.sortie.internal.protocol.ConnectionListener;
import dev.sortie.internal.protocol.CookieJar;
import dev.sortie.internal.protocol.Head;
import dev.sortie.internal.protocol.Recoder;
import dev.sortie.internal.protocol.Refusal;
import dev.sortie.internal.protocol.Request;
import dev.sortie.internal.protocol.Settings;
import dev.sortie.internal.protocol.Statuses;
import dev.sortie.internal.protocol.stream.StreamMeter;
import dev.sortie.internal.protocol.stream.StreamOptions;
import dev.sortie.internal.text.Durations;
import dev.sortie.internal.text.Traces;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One request from its being taken up to its hit, through any waits, resends and redirects. */
final class Exchange implements Waiter {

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
  private long readNanos;
  private long queuedNanos;
  private long dnsNanos;
  private long connectNanos;
  private long tlsNanos;
  private long ttfbNanos;
  private long bytesOut;
  private long earlierBytesOut;
  private long earlierNanos;

  private @Nullable String connecting;

  private Head head = Head.NONE;
  private @Nullable ResponseBody body;

  /** Its place among the streams that have a limit. */
  private StreamLimits.@Nullable Watch watch;

  /** Whether -stream-for has taken the place of the timeout. */
  private boolean outlastsTimeout;

  private int redirects;
  private int refusals;
  private int resends;

  /** Whether its next sending repeats one that went out. */
  private boolean repeats;

  /** Whether it has met a stale connection already, since any redirect. */
  private boolean metStale;

  /** Whether it has made a WebSocket's handshake. */
  private boolean openedSocket;

  /** The server's reason for its last refusal, while it pauses before the resend. */
  private @Nullable String pausedAfter;

  Exchange(
      Exchanges owner,
      RunClock clock,
      long seq,
      String stage,
      @Nullable Requester requester,
      Request request,
      long startNanos,
      long lagNanos) {
    this.stage = stage;
    settings = request.settings;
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
    if (settings.transcript != null) {
      settings.transcript.request(this.request, seq);
    }
  }

  private Request withCookiesAndTrace(Request bare) {
    String cookie = cookies == null ? "" : cookies.header(bare.site(), unixMillis());
    Request traced = traceId.isEmpty() ? bare : bare.plus("traceparent", Traces.header(traceId));
    return cookie.isEmpty() ? traced : traced.withCookies(cookie);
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
    resends += repeats ? 1 : 0;
    repeats = false;
    if (requester != null && request.origin.isExclusive()) {
      requester.sockets().keep(request, carrier);
    }
  }

  @Override
  public @Nullable PooledConnection keptConnection() {
    return requester == null ? null : requester.sockets().of(request);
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
    openedSocket = true;
  }

  @Override
  public void recodeWith(Recoder given) {
    body().recodeWith(given);
  }

  @Override
  public void connected(long nowNanos) {
    connecting = null;
    connectNanos += nowNanos - sentNanos;
    sentNanos = nowNanos;
  }

  @Override
  public void received(long bytes) {
    body().received(bytes);
  }

  @Override
  public void firstByte(long nowNanos) {
    ttfbNanos = earlierNanos + Math.max(1, nowNanos - sentNanos);
  }

  @Override
  public void head(Head received) {
    head = received;
    StreamOptions stream = settings.stream;
    // gRPC reports its head again at its end, with the trailers.
    if (stream != null && body == null && body().meter != null) {
      watch = owner.watch(this, requireNonNull(body().meter));
      outlastsTimeout = stream.forNanos() > 0;
      if (outlastsTimeout) {
        owner.liftDeadline(this);
      }
    }
    // Each message carries the head of its socket's handshake, and a shared socket is nobody's.
    boolean own = !request.origin.isWebSocket() || (openedSocket && request.origin.isExclusive());
    List<String> set = cookies == null || !own ? null : received.rawValues("Set-Cookie");
    if (cookies != null && set != null) {
      cookies.store(request.site(), set, unixMillis());
    }
  }

  private ResponseBody body() {
    if (body == null) {
      body =
          new ResponseBody(
              owner.bodies,
              request,
              head,
              requester != null && requester.needsBody(),
              clock,
              startNanos);
    }
    return body;
  }

  @Override
  public void readAt(long nowNanos) {
    readNanos = nowNanos;
  }

  @Override
  public void body(byte[] bytes, int offset, int length) {
    body().add(bytes, offset, length, readNanos);
    if (watch != null) {
      watch.lookIfLeft();
    }
  }

  @Override
  public void message() {
    body().message(readNanos);
    if (watch != null) {
      watch.lookIfLeft();
    }
  }

  /** Ends a stream that is at a limit. Its connection cannot be given up from within a callback. */
  void leaveStream() {
    requireNonNull(connection).abort(this);
    finishIfLeft();
  }

  private boolean finishIfLeft() {
    StreamMeter meter = body == null ? null : body.meter;
    if (meter == null || !meter.isLeft()) {
      return false;
    }
    finish(meter.end(), true, meter.leftNanos());
    return true;
  }

  private String errorOfResponse() {
    String error =
        settings.expect == null ? head.error : settings.expect.errorOf(head, request.url.isGrpc());
    String ofStream = body == null || body.meter == null ? "" : body.meter.end();
    return error.isEmpty() ? ofStream : error;
  }

  @Override
  public void complete(long nowNanos) {
    int limit = settings.redirects;
    Statuses expect = settings.expect;
    if (finishIfLeft()) {
      return;
    } else if (limit < 0
        || !Redirects.isRedirect(head)
        || (expect != null && expect.endAt(head.code))) {
      finish(errorOfResponse(), true, nowNanos);
    } else if (redirects == limit) {
      finish("stopped after " + limit + " redirects", true, nowNanos);
    } else {
      try {
        request = withCookiesAndTrace(Redirects.follow(request, head, settings));
      } catch (IllegalArgumentException e) {
        finish("redirect to a Location that is not an http or https URL", true, nowNanos);
        return;
      }
      if (settings.transcript != null) {
        settings.transcript.response(head.proto, head.code, head.headers);
        settings.transcript.note(
            "following the redirect after "
                + Durations.rounded(Duration.ofNanos(nowNanos - sentNanos)),
            "");
        settings.transcript.request(request, seq);
      }
      redirects++;
      metStale = false;
      earlierBytesOut += bytesOut;
      leaveConnection(nowNanos);
      owner.resend(this, false);
    }
  }

  /**
   * A failure that is read after the deadline counts as a timeout. A gRPC server is told the
   * deadline and cancels the call just after it, which a loop may read before it has seen the time.
   */
  @Override
  public void fail(String error) {
    long now = clock.nanoTime();
    if (!finishIfLeft()) {
      finish(connection != null && isOverdue(now) ? "timeout " + activity() : error, false, now);
    }
  }

  /** Returns how long it is to its deadline. */
  long nanosToDeadline(long nowNanos) {
    return settings.timeoutNanos == 0 || outlastsTimeout
        ? Long.MAX_VALUE
        : settings.timeoutNanos - (nowNanos - startNanos);
  }

  boolean isOverdue(long nowNanos) {
    return nanosToDeadline(nowNanos) <= 0;
  }

  /** What it is doing on its connection, for a timeout's message. */
  private String activity() {
    if (connecting != null) {
      return connecting;
    } else if (head.code != 0 && bytesOut >= request.wireBytes) {
      return watch != null
          ? "reading the stream; to leave it as a success, use -stream-for"
          : "reading the response body";
    } else if (head.code == 0 && ttfbNanos != 0) {
      return "reading the response headers";
    }
    return bytesOut < request.wireBytes ? "sending the request body" : "waiting for the response";
  }

  @Override
  public void stale(String error) {
    if (metStale || !request.isIdempotent()) {
      fail(error);
    } else {
      metStale = true;
      repeats = true;
      leaveConnection(clock.nanoTime());
      owner.resend(this, true);
    }
  }

  @Override
  public void refused(Refusal refusal) {
    refusals += refusal.tookOthers() ? 0 : 1;
    if (refusals == Backoff.MOST_REFUSALS) {
      fail("the server refused the request " + refusals + " times: " + refusal.reason());
      return;
    }
    long now = clock.nanoTime();
    long pause = refusal.tookOthers() ? 0 : Backoff.pauseNanos(refusals);
    repeats |= refusal.wasSent();
    if (connection != null) {
      leaveConnection(now);
    }
    if (pause == 0) {
      owner.resend(this, false);
    } else {
      pausedAfter = refusal.reason();
      owner.resendAt(this, now + pause);
    }
  }

  /** Ends its pause, and says whether it is still to be sent. */
  boolean resume(long nowNanos) {
    boolean paused = pausedAfter != null;
    if (paused) {
      pausedAfter = null;
      waited(null, nowNanos);
    }
    return paused;
  }

  private void leaveConnection(long nowNanos) {
    earlierNanos += nowNanos - sentNanos;
    release();
    head = Head.NONE;
    bytesOut = 0;
    ttfbNanos = 0;
    waitingSinceNanos = nowNanos;
  }

  void timeOut(boolean awaitingWorker, long nowNanos) {
    String doing;
    if (connection != null) {
      doing = activity();
      if (connecting != null) {
        connected(nowNanos);
      }
      connection.abort(this);
    } else if (pausedAfter != null) {
      doing = "waiting to resend after " + pausedAfter;
      resume(nowNanos);
    } else if (awaitingWorker) {
      doing = "waiting for a free worker";
      waited(null, nowNanos);
    } else {
      doing = owner.withdraw(this, nowNanos);
    }
    if (!finishIfLeft()) {
      finish("timeout " + doing, false, nowNanos);
    }
  }

  private void release() {
    if (watch != null) {
      watch.cancel();
      watch = null;
    }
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
    long endNanos = body == null || body.meter == null ? nowNanos : body.meter.endNanos(nowNanos);
    Hit.Builder hit =
        clock
            .hit(seq, stage, startNanos, lagNanos)
            .traceId(traceId)
            .code(head.code)
            .latency(Duration.ofNanos(endNanos - startNanos))
            .bytesOut(earlierBytesOut + bytesOut)
            .error(error)
            .method(original.method)
            .url(original.url.shown())
            .queued(Duration.ofNanos(queuedNanos))
            .dns(Duration.ofNanos(dnsNanos))
            .connect(Duration.ofNanos(connectNanos))
            .tls(Duration.ofNanos(tlsNanos))
            .ttfb(Duration.ofNanos(ttfbNanos))
            .headers(owner.bodies.headersOf(head, requester != null))
            .proto(head.proto)
            .resends(resends);
    if (head.code >= 400 && error.isEmpty()) {
      hit.expected(true);
    }
    if (redirects > 0) {
      hit.redirects(redirects).finalUrl(request.url.shown());
    }
    Unpacking.Need unpacking = body == null ? null : body.addTo(hit, whole);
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
