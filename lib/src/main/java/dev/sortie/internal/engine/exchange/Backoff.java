package dev.sortie.internal.engine.exchange;

/**
 * How often, and after what pauses, a request that the server has refused is sent again. A proxy
 * may refuse what it has already passed on, so resends must be few.
 */
final class Backoff {
  /** The refusal at which a request fails. */
  static final int MOST_REFUSALS = 7;

  private static final long FIRST_PAUSE_NANOS = 25_000_000;

  private Backoff() {}

  /** The first resend goes at once. The pauses then double, and come to 775 ms in all. */
  static long pauseNanos(int refusals) {
    return refusals < 2 ? 0 : FIRST_PAUSE_NANOS << (refusals - 2);
  }
}
