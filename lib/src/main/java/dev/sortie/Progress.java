package dev.sortie;

import dev.sortie.internal.launch.Status;
import java.time.Duration;

/** The counts of an attack at one moment. */
public final class Progress {
  private final Status status;

  Progress(Status status) {
    this.status = status;
  }

  /** The time since the attack's clock started. */
  public Duration elapsed() {
    return status.elapsed();
  }

  /** The requests that have yielded a hit. */
  public long hits() {
    return status.hits();
  }

  /** The hits that did not succeed. */
  public long failures() {
    return status.failures();
  }

  /** The requests that have been taken up and have not ended, those that wait included. */
  public long inFlight() {
    return status.inFlight();
  }

  /** For how long the oldest of those has been in flight; zero if there is none. */
  public Duration oldestInFlight() {
    return status.oldestInFlight();
  }

  /** The connections that are open. */
  public long connections() {
    return status.connections();
  }

  /** How late the latest requests were taken up. */
  public Duration lag() {
    return status.lag();
  }
}
