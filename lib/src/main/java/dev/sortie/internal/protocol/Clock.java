package dev.sortie.internal.protocol;

import dev.sortie.internal.text.Timestamps;
import java.io.File;
import java.time.Instant;

/** The time as the engine reads it. Tests pass one that they move by hand. */
public interface Clock {
  /** The machine's own clocks, on which real connections report their times too. */
  Clock SYSTEM =
      new Clock() {
        @Override
        public long nanoTime() {
          return System.nanoTime();
        }

        private final CpuLimit limit =
            new CpuLimit(new File("/proc/self/cgroup"), new File("/sys/fs/cgroup"));

        @Override
        public long throttledNanos() {
          return limit.throttledNanos();
        }

        @Override
        public long unixNanos() {
          return Timestamps.unixNanos(Instant.now());
        }
      };

  /** Reads the monotonic clock, as {@link System#nanoTime} does. */
  long nanoTime();

  /** Reads the wall clock, in nanoseconds since 1970. */
  long unixNanos();

  /** Returns a growing total of how long a container's CPU limit has stopped the process. */
  default long throttledNanos() {
    return 0;
  }
}
