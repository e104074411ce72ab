package dev.sortie.internal.engine;

import dev.sortie.internal.codec.Timestamps;
import dev.sortie.internal.wire.Protocols;
import dev.sortie.internal.wire.Settings;
import java.time.Instant;

/** What all loops of one attack share. */
final class Run {
  /** The loops get this long to wake before the first request is due. */
  private static final long LEAD_NANOS = 5_000_000;

  final Settings settings;
  final Protocols protocols;
  final Outbox outbox;
  final Allowance allowance;
  final boolean closedLoop;

  /** When sending stops, from the start. */
  final long endNanos;

  // Written before the loops are let go.
  long startNanos;
  long startUnixNanos;

  /** No more requests are taken up. */
  volatile boolean stopped;

  /** Requests in flight are given up too. */
  volatile boolean aborted;

  Run(
      Settings settings,
      Protocols protocols,
      Outbox outbox,
      boolean closedLoop,
      long targets,
      long endNanos) {
    this.settings = settings;
    this.protocols = protocols;
    this.outbox = outbox;
    this.closedLoop = closedLoop;
    this.endNanos = endNanos;
    allowance = new Allowance(settings, closedLoop, targets);
  }

  /** Reads the wall clock, for the only time. */
  void startClock() {
    Instant wall = Instant.now();
    startNanos = System.nanoTime() + LEAD_NANOS;
    startUnixNanos = Timestamps.unixNanos(wall) + LEAD_NANOS;
  }
}
