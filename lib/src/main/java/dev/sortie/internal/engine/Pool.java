package dev.sortie.internal.engine;

import dev.sortie.internal.wire.Origin;
import java.util.ArrayDeque;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/**
 * One loop's connections to one origin, and the requests that wait for them. A request takes
 * whichever connection has room first, whether or not it was dialled for that request.
 */
final class Pool {

  /** Its place among the pools that have something to do, or that wait for a descriptor. */
  final IntrusiveList.Node<Pool> node = new IntrusiveList.Node<>(this);

  /** When its latest lookup began and ended; the same if it has made none. */
  long lookupFrom;

  long lookupTo;

  private final Pools pools;
  private final Origin origin;
  private final IntrusiveList<Exchange> waiting = new IntrusiveList<>();

  /** Requests that met a stale connection, and must not risk another. */
  private final IntrusiveList<Exchange> waitingForNew = new IntrusiveList<>();

  private final IntrusiveList<PooledConnection> opening = new IntrusiveList<>();

  /** Links with room. The first is next: the warmest, or the least recent when load is spread. */
  private final IntrusiveList<PooledConnection> ready = new IntrusiveList<>();

  private final Queue<PooledConnection> justOpened = new ArrayDeque<>();
  private int links;

  /** Links whose capacity is not known yet, which are expected to serve those who wait. */
  private int unsettled;

  private int expectedCapacity;
  private int addresses = 1;
  private boolean lastDialFailed;

  Pool(Pools pools, Origin origin) {
    this.pools = pools;
    this.origin = origin;
    expectedCapacity = pools.settings.keepAlive ? pools.connector.expectedCapacity(origin) : 1;
  }

  /** Sends a request now if a connection has room and nobody waits; otherwise queues it. */
  void submit(Exchange exchange, long nowNanos) {
    if (waiting.size() > 0 || !send(exchange, nowNanos)) {
      waiting.addLast(exchange.queueNode);
      pools.needsServing(this);
    } else if (lacksAddresses()) {
      pools.needsServing(this);
    }
  }

  /** Queues a request that has been sent before, ahead of those that have not. */
  void resubmit(Exchange exchange, boolean onNewConnection) {
    (onNewConnection ? waitingForNew : waiting).addFirst(exchange.queueNode);
    pools.needsServing(this);
  }

  private boolean send(Exchange exchange, long nowNanos) {
    for (PooledConnection link; (link = ready.first()) != null; ) {
      if (addresses > 1) {
        ready.addLast(link.node);
      }
      if (link.trySend(exchange, nowNanos)) {
        return true;
      }
    }
    return false;
  }

  /** Gives connections to those who wait, and dials for some of the rest. */
  void serve() {
    for (PooledConnection link; (link = justOpened.poll()) != null; ) {
      for (Exchange next; link.node.isIn(ready) && (next = waitingForNew.first()) != null; ) {
        link.trySend(next, System.nanoTime());
      }
    }
    Exchange next = waiting.first();
    while (next != null && send(next, System.nanoTime())) {
      next = waiting.first();
    }
    // A dial costs as much as several requests, and a connection may come free in the meantime.
    // In a closed loop that is at once another user's.
    int maxDials =
        pools.closedLoop ? 32 + links / 2 : 1 + Math.min(waiting.size(), 256 + 4 * links) / 8;
    // A dial can succeed at once, and its link must be used before more are made.
    for (int dials = 0; justOpened.isEmpty() && lacksLinks() && mayDial(); dials++) {
      if (dials == maxDials) {
        pools.needsServing(this);
        break;
      }
      PooledConnection link = new PooledConnection(this, System.nanoTime());
      links++;
      unsettled++;
      opening.addLast(link.node);
      pools.dial(origin, link);
    }
  }

  private boolean lacksLinks() {
    return (long) unsettled * expectedCapacity < waiting.size() + waitingForNew.size()
        || lacksAddresses();
  }

  /** Load reaches every address only if each has a connection. */
  private boolean lacksAddresses() {
    return links < Math.min(addresses, Math.min(pools.maxLinks, pools.maxIdle))
        && links > 0
        && !lastDialFailed
        && pools.settings.keepAlive;
  }

  private boolean mayDial() {
    if (links < pools.maxLinks && pools.hasDescriptor(this)) {
      return true;
    } else if (links >= pools.maxLinks) {
      pools.atLinkLimit();
    }
    if (unsettled == 0 && waitingForNew.size() > 0) {
      // No new connection is coming, and a used one is better than none.
      for (Exchange next; (next = waitingForNew.last()) != null; ) {
        resubmit(next, false);
      }
    }
    return false;
  }

  /** Takes a request that has timed out off the queue, and says what it was waiting for. */
  String withdraw(Exchange exchange, long nowNanos) {
    PooledConnection dial = opening.first();
    exchange.waited(dial, nowNanos);
    return dial != null ? dial.activity() : pools.waitingFor(links);
  }

  void opened(PooledConnection link) {
    lastDialFailed = false;
    addresses = pools.connector.addresses(origin);
    justOpened.add(link);
    pools.opened();
    pools.needsServing(this);
  }

  void failed(PooledConnection link, String error) {
    lastDialFailed = true;
    failWaiters(link, error);
  }

  /** Fails the requests that the dial was for. Any that came after it get a dial of their own. */
  void failWaiters(PooledConnection link, String error) {
    long now = System.nanoTime();
    for (int left = expectedCapacity; left > 0; left--) {
      Exchange next = firstWaiterFor(link);
      if (next == null) {
        break;
      }
      next.waited(link, now);
      next.fail(error);
    }
  }

  /** The server has said that it takes nothing on a new link, which is as good as a refusal. */
  void turnedAway(PooledConnection link) {
    Exchange next = firstWaiterFor(link);
    if (next != null) {
      next.turnedAway(link);
    }
  }

  private @Nullable Exchange firstWaiterFor(PooledConnection link) {
    Exchange next = (waitingForNew.size() > 0 ? waitingForNew : waiting).first();
    return next == null || next.waitingSinceNanos - link.dialedNanos > 0 ? null : next;
  }

  void settled(PooledConnection link, int capacity) {
    unsettled--;
    if (capacity > 1) {
      // It is still new, and has room now for more of those who must have a new one.
      justOpened.add(link);
      pools.needsServing(this);
    }
    if (capacity > 0 && pools.settings.keepAlive) {
      expectedCapacity = capacity;
    }
    serveIfWaiting();
  }

  /** Takes a link that has room. */
  void offer(PooledConnection link) {
    if (link.isIdle()
        && link.isUsed()
        && (pools.wantsDescriptorFrom(this)
            || (!hasWaiters()
                && ready.size() - (link.node.isIn(ready) ? 1 : 0) >= pools.maxIdle))) {
      link.close();
    } else if (!link.node.isIn(ready)) {
      if (addresses > 1 && link.isUsed()) {
        ready.addLast(link.node);
      } else {
        ready.addFirst(link.node);
      }
    }
    if (origin.isWebSocket() && link.isIdle() && link.node.isIn(ready) && !hasWaiters()) {
      pools.keepIdle(link);
    }
    serveIfWaiting();
  }

  void closed(boolean wasOpen) {
    links--;
    pools.closed(wasOpen);
    serveIfWaiting();
  }

  private void serveIfWaiting() {
    if (hasWaiters()) {
      pools.needsServing(this);
    }
  }

  boolean reuses(PooledConnection link) {
    long maxAge = pools.settings.maxConnectionAgeNanos;
    return pools.settings.keepAlive
        && (maxAge == 0 || System.nanoTime() - link.dialedNanos < maxAge);
  }

  /** Closes the connection that has been idle longest, and says whether there was one. */
  boolean closeIdle() {
    PooledConnection link = ready.last();
    if (link == null || !link.isIdle()) {
      return false;
    }
    link.close();
    return true;
  }

  boolean hasWaiters() {
    return waiting.size() + waitingForNew.size() > 0;
  }

  int links() {
    return links;
  }
}
