package dev.sortie.internal.engine.exchange;

import dev.sortie.internal.engine.pool.IntrusiveList;
import dev.sortie.internal.engine.pool.PooledConnection;
import dev.sortie.internal.engine.pool.Waiter;
import dev.sortie.internal.protocol.ConnectionListener;
import dev.sortie.internal.record.HitRecord;
import org.jspecify.annotations.Nullable;

/**
 * The times of an {@link Exchange}: its deadline, and where its latency goes. It is a base class so
 * that they take no object of their own for each request. Times are readings of the clock.
 */
abstract class Timing implements Waiter {
  long startNanos;

  /** Its place while it waits for a worker or a connection. */
  private final IntrusiveList.Node<Waiter> queueNode = new IntrusiveList.Node<>(this);

  /** Zero if it has no deadline. */
  private long timeoutNanos;

  private long waitingSinceNanos;
  private long sentNanos;
  private long queuedNanos;
  private long dnsNanos;
  private long connectNanos;
  private long tlsNanos;
  private long ttfbNanos;

  /** How long the sendings before a redirect or a resend were on their connections. */
  private long earlierNanos;

  /** The step of opening its connection that it makes itself, while it does. */
  private @Nullable String connecting;

  /** Starts the times of a new request. */
  final void start(long nowNanos, long timeout) {
    startNanos = nowNanos;
    timeoutNanos = timeout;
    waitingSinceNanos = nowNanos;
    sentNanos = 0;
    queuedNanos = 0;
    dnsNanos = 0;
    connectNanos = 0;
    tlsNanos = 0;
    ttfbNanos = 0;
    earlierNanos = 0;
    connecting = null;
  }

  @Override
  public final IntrusiveList.Node<Waiter> queueNode() {
    return queueNode;
  }

  @Override
  public final long waitingSinceNanos() {
    return waitingSinceNanos;
  }

  @Override
  public final void waited(@Nullable PooledConnection opening, long nowNanos) {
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

  /** Ends its wait, as it goes out on a connection. */
  final void sendingBegins(PooledConnection carrier, long nowNanos) {
    waited(carrier, nowNanos);
    sentNanos = nowNanos;
  }

  @Override
  public void connecting(String activity) {
    connecting = activity;
  }

  /** What {@link #connecting} has named, until {@link #connected}; otherwise null. */
  final @Nullable String connectingStep() {
    return connecting;
  }

  @Override
  public final void connected(long nowNanos) {
    connecting = null;
    connectNanos += nowNanos - sentNanos;
    sentNanos = nowNanos;
  }

  @Override
  public final void firstByte(long nowNanos) {
    ttfbNanos = earlierNanos + Math.max(1, nowNanos - sentNanos);
  }

  final boolean hasFirstByte() {
    return ttfbNanos != 0;
  }

  final long nanosSinceSent(long nowNanos) {
    return nowNanos - sentNanos;
  }

  /** Ends a sending that is not the last, and starts the wait for the next connection. */
  final void waitAgain(long nowNanos) {
    earlierNanos += nowNanos - sentNanos;
    ttfbNanos = 0;
    waitingSinceNanos = nowNanos;
  }

  final void dropDeadline() {
    timeoutNanos = 0;
  }

  final long nanosToDeadline(long nowNanos) {
    return timeoutNanos == 0 ? Long.MAX_VALUE : timeoutNanos - (nowNanos - startNanos);
  }

  final boolean isOverdue(long nowNanos) {
    return nanosToDeadline(nowNanos) <= 0;
  }

  /** Puts the latency and its parts into a hit. */
  final void addTimes(HitRecord hit, long endNanos) {
    hit.latency = endNanos - startNanos;
    hit.queued = queuedNanos;
    hit.dns = dnsNanos;
    hit.connect = connectNanos;
    hit.tls = tlsNanos;
    hit.ttfb = ttfbNanos;
  }
}
