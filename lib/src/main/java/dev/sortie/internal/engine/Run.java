package dev.sortie.internal.engine;

import dev.sortie.hit.Hit;
import dev.sortie.internal.codec.Timestamps;
import dev.sortie.internal.wire.Protocols;
import dev.sortie.internal.wire.Settings;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** What all loops of one attack share. */
final class Run {
  /** The loops get this long to wake before the first request is due. */
  private static final long LEAD_NANOS = 5_000_000;

  final Settings settings;
  final Protocols protocols;
  final Workload script;
  final Schedule schedule;
  final HitQueue outbox;
  final ResourceLimits allowance;
  final RunManifest manifest;
  final boolean closedLoop;
  final @Nullable RateLimiter cap;

  /** What is left of this shard's part of the schedule's budget. */
  final AtomicLong budget;

  // Written before the loops are let go.
  long startNanos;
  long startUnixNanos;

  /** How much of the schedule had passed when the loops were ready. */
  long lateNanos;

  /** No more requests are taken up. */
  volatile boolean stopped;

  /** Requests in flight are given up too. */
  volatile boolean aborted;

  Run(Settings settings, Protocols protocols, Workload script, Schedule schedule, Sink sink) {
    this.settings = settings;
    this.protocols = protocols;
    this.script = script;
    this.schedule = schedule;
    outbox = new HitQueue(sink, settings.maxBody, script.redact);
    closedLoop = schedule.isClosed();
    manifest = new RunManifest(schedule, script);
    allowance = new ResourceLimits(settings, schedule, Math.max(1, script.cycle.length));
    cap = schedule.cap == null ? null : new RateLimiter(schedule.cap, schedule);
    budget = new AtomicLong(Schedule.part(schedule.budget, schedule.shard, schedule.shards));
  }

  /** Does for some work all that may block or fail, before any loop sees it. */
  void prepare(Task work) {
    work.samples().forEach(protocols::prepare);
    work.constants().forEach(protocols::encode);
  }

  /** Reads the wall clock, for the only time. */
  void startClock() {
    long wall = Timestamps.unixNanos(Instant.now());
    long now = System.nanoTime();
    startUnixNanos = schedule.startAt != 0 ? schedule.startAt : wall + LEAD_NANOS;
    startNanos = now + (startUnixNanos - wall);
    lateNanos = Math.max(0, wall + LEAD_NANOS - startUnixNanos);
    manifest.started(startUnixNanos, lateNanos);
  }

  /** Starts the hit of a request that was taken up at a reading of the clock. */
  Hit.Builder hit(long seq, String stage, long takenUpNanos, long lagNanos) {
    return Hit.builder()
        .attack(settings.name)
        .runId(manifest.runId)
        .seq(seq)
        .stage(stage)
        .shard(schedule.shardName)
        .timestamp(Instant.ofEpochSecond(0, startUnixNanos + (takenUpNanos - startNanos)))
        .lag(Duration.ofNanos(lagNanos));
  }
}
