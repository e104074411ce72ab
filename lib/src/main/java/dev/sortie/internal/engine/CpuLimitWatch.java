package dev.sortie.internal.engine;

import dev.sortie.internal.engine.output.RunManifest;
import dev.sortie.internal.figure.run.Manifest;
import dev.sortie.internal.protocol.Clock;
import dev.sortie.internal.protocol.Pauses;

/**
 * Notes in a run's manifest how long a CPU limit has stopped the process, when a loop was paused.
 */
final class CpuLimitWatch {
  /** The answer takes a read of a file, so a loop that is often paused does not ask each time. */
  private static final long LOOK_NANOS = 50_000_000;

  private final Clock clock;
  private final RunManifest manifest;
  private final long throttledBefore;
  private long pausesSeen;
  private long lookedNanos;

  CpuLimitWatch(Clock clock, RunManifest manifest) {
    this.clock = clock;
    this.manifest = manifest;
    throttledBefore = clock.throttledNanos();
    lookedNanos = clock.nanoTime() - LOOK_NANOS;
  }

  void lookAfter(Pauses pauses, long nowNanos) {
    if (pauses.count() != pausesSeen && nowNanos - lookedNanos >= LOOK_NANOS) {
      pausesSeen = pauses.count();
      lookedNanos = nowNanos;
      long throttled = clock.throttledNanos() - throttledBefore;
      long noted = manifest.figure(Manifest.THROTTLED);
      // It is noted each time that it has grown by a quarter, so that few hits carry the manifest.
      if (throttled > noted + noted / 4) {
        manifest.raise(Manifest.THROTTLED, throttled);
      }
    }
  }
}
