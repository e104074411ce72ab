package dev.sortie.internal.engine.schedule;

import dev.sortie.pacer.Pacer;

/**
 * A schedule whose requests are missed, and not sent, once they are so late. That bounds the burst
 * with which a generator catches up after a stall.
 */
public record Perishable(Pacer pacer, long mostLateNanos) implements Pacer {
  @Override
  public long dueNanos(long request) {
    return pacer.dueNanos(request);
  }
}
