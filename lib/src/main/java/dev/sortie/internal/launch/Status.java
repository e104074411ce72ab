package dev.sortie.internal.launch;

import dev.sortie.internal.engine.Engine;
import java.time.Duration;

/** The counts of a launch at one moment, which the public {@code Progress} documents. */
public record Status(
    Duration elapsed,
    long hits,
    long failures,
    long inFlight,
    Duration oldestInFlight,
    long connections,
    Duration lag) {
  static Status of(Engine.Counts counts) {
    return new Status(
        Duration.ofNanos(counts.elapsedNanos()),
        counts.completed(),
        counts.failed(),
        counts.sent() - counts.completed(),
        Duration.ofNanos(counts.oldestNanos()),
        counts.connections(),
        Duration.ofNanos(counts.lagNanos()));
  }
}
