package dev.sortie.internal.launch.rehearsal;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.sortie.internal.engine.schedule.Schedule;

/**
 * How much a rehearsal does. The compiler takes a method up after about 250 calls, and each method
 * that it compiles delays the start, so a rehearsal repeats only what the attack will do often.
 */
enum Extent {
  /**
   * For a light load, which opens few connections and leaves the compiler time between requests.
   * The code of a request is compiled, and that of a connection is only loaded.
   */
  BRIEF(300, 2, 50, 50),

  /**
   * For any other load. After a brief rehearsal, the compiler's remaining work tripled the p99 of
   * the first second at 5,000 requests a second.
   */
  FULL(750, 8, 3, 20);

  /** The highest rate of a light load, in requests or iterations a second. */
  private static final long LIGHT_RATE = 500;

  final int requests;
  final int workers;

  /** After so many responses the server closes a connection, so that opening one is rehearsed. */
  final int responsesPerConnection;

  /** The same with TLS, where a connection takes a handshake. */
  final int responsesPerHandshake;

  Extent(int requests, int workers, int responsesPerConnection, int responsesPerHandshake) {
    this.requests = requests;
    this.workers = workers;
    this.responsesPerConnection = responsesPerConnection;
    this.responsesPerHandshake = responsesPerHandshake;
  }

  /**
   * Returns BRIEF if a schedule is light over its first tenth of a second, second and ten seconds.
   */
  static Extent of(Schedule schedule) {
    if (schedule.isClosed() || schedule.isSteerable()) {
      return FULL;
    }
    try {
      for (long millis = 100; millis <= 10_000; millis *= 10) {
        if (schedule.dueNanos(LIGHT_RATE * millis / 1000 + 1) < MILLISECONDS.toNanos(millis)) {
          return FULL;
        }
      }
      return BRIEF;
    } catch (RuntimeException e) {
      // A user's pacer need not answer for requests beyond the end.
      return FULL;
    }
  }
}
