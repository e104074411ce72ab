package dev.sortie;

import dev.sortie.internal.engine.Engine;
import java.time.Duration;

/** The counts of an attack at one moment. */
public final class Progress {
  private final Engine.Counts counts;

  Progress(Engine.Counts counts) {
    this.counts = counts;
  }

  /** The time since the attack's clock started. */
  public Duration elapsed() {
    return Duration.ofNanos(counts.elapsedNanos());
  }

  /** The requests that have yielded a hit. */
  public long hits() {
    return counts.completed();
  }

  /** The hits that did not succeed. */
  public long failures() {
    return counts.failed();
  }

  /** The requests that have been taken up and have not ended, those that wait included. */
  public long inFlight() {
    return counts.sent() - counts.completed();
  }

  /** For how long the oldest of those has been in flight; zero if there is none. */
  public Duration oldestInFlight() {
    return Duration.ofNanos(counts.oldestNanos());
  }

  /** The connections that are open. */
  public long connections() {
    return counts.connections();
  }

  /** How late the latest requests were taken up. */
  public Duration lag() {
    return Duration.ofNanos(counts.lagNanos());
  }
}
