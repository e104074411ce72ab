package dev.sortie.internal.engine;

import static java.util.Objects.requireNonNull;

import dev.sortie.internal.Limits;
import dev.sortie.internal.wire.Connector;
import dev.sortie.internal.wire.Origin;
import dev.sortie.internal.wire.Settings;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;

/** One loop's pools, which share its file descriptors. */
final class Pools {

  final Settings settings;
  final Connector connector;
  final int maxLinks;
  final int maxIdle;
  final boolean closedLoop;

  private final Run run;
  private final LoopCounters tally;
  private final boolean portsAreTheLimit;
  private final Map<Origin, Pool> byOrigin = new HashMap<>();
  private final IntrusiveList<Pool> toServe = new IntrusiveList<>();
  private final Set<Pool> starved = new LinkedHashSet<>();
  private final IntrusiveList<PooledConnection> idleNarrow = new IntrusiveList<>();
  private int freeDescriptors;
  private int sweepAt = Limits.DISTINCT;

  Pools(Run run, int loop, Connector connector, LoopCounters tally) {
    this.run = run;
    this.connector = connector;
    this.tally = tally;
    settings = run.settings;
    closedLoop = run.closedLoop;
    portsAreTheLimit = run.allowance.ports(loop) < run.allowance.connections(loop);
    maxLinks = Math.min(run.allowance.ports(loop), run.allowance.connections(loop));
    maxIdle = run.allowance.idleConnections(loop);
    freeDescriptors = run.allowance.descriptors(loop);
  }

  Pool of(Origin origin) {
    Pool pool = byOrigin.get(origin);
    if (pool == null) {
      if (byOrigin.size() >= sweepAt) {
        byOrigin.values().removeIf(each -> each.links() == 0 && !each.hasWaiters());
        sweepAt = Math.max(Limits.DISTINCT, 2 * byOrigin.size());
      }
      pool = new Pool(this, origin);
      byOrigin.put(origin, pool);
    }
    return pool;
  }

  void submit(Exchange exchange, long nowNanos) {
    of(exchange.request().origin).submit(exchange, nowNanos);
  }

  void needsServing(Pool pool) {
    if (!pool.node.isIn(toServe)) {
      toServe.addLast(pool.node);
    }
  }

  boolean hasWork() {
    return toServe.size() > 0;
  }

  /** Serves each pool that has something to do, once. */
  void serve() {

    for (int left = toServe.size(); left > 0; left--) {
      Pool pool = requireNonNull(toServe.first());
      pool.node.leave();
      pool.serve();
    }
  }

  /** Whether a pool may open a connection. If not, it is served again when one has closed. */
  boolean hasDescriptor(Pool pool) {
    if (freeDescriptors > 0) {
      starved.remove(pool);
      return true;
    } else if (pool.hasWaiters() && starved.add(pool)) {
      for (Pool other : byOrigin.values()) {
        if (other != pool && other.closeIdle()) {
          return false;
        }
      }
      run.outbox.warn(
          "the generator reached its limit of file descriptors, so requests wait for one of "
              + run.allowance.descriptors
              + " connections; raise ulimit -n");
    }
    return false;
  }

  /** Whether a pool should give up an idle connection for one that has none to spare. */
  boolean wantsDescriptorFrom(Pool pool) {
    if (starved.isEmpty() || freeDescriptors > 0) {
      return false;
    }
    starved.removeIf(each -> !each.hasWaiters());
    for (Pool other : starved) {
      if (other != pool
          && (!pool.hasWaiters() || other.links() == 0 || other.links() + 1 < pool.links())) {
        return true;
      }
    }
    return false;
  }

  void atLinkLimit() {
    if (portsAreTheLimit) {
      run.outbox.warn(
          "the generator reached its limit of local ports, so requests wait for one of "
              + run.allowance.ports
              + " connections to a host; add -laddr addresses");
    }
  }

  /** What a request is waiting for when its pool has so many links and opens no more. */
  String waitingFor(int links) {
    String limit =
        links >= maxLinks
            ? (portsAreTheLimit ? " (the generator is out of local ports)" : "")
            : freeDescriptors == 0 ? " (the generator is out of file descriptors)" : "";
    return "waiting for a free connection" + limit;
  }

  void dial(Origin origin, PooledConnection link) {
    freeDescriptors--;
    connector.connect(origin, link);
  }

  /** Narrow origins can be as many as the requests, so their idle links share one limit. */
  void keepIdle(PooledConnection link) {
    idleNarrow.addLast(link.idleNode);
    if (idleNarrow.size() > maxIdle) {
      requireNonNull(idleNarrow.first()).close();
    }
  }

  void opened() {
    tally.connections++;
  }

  void closed(boolean wasOpen) {
    tally.connections -= wasOpen ? 1 : 0;
    freeDescriptors++;
    // The pool with the fewest connections gets the descriptor, so that none is shut out.
    starved.removeIf(each -> !each.hasWaiters());
    Pool neediest = null;
    for (Pool pool : starved) {
      neediest = neediest == null || pool.links() < neediest.links() ? pool : neediest;
    }
    if (neediest != null) {
      starved.remove(neediest);
      toServe.addFirst(neediest.node);
    }
  }
}
