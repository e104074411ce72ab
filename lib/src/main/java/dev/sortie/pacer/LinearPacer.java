package dev.sortie.pacer;

/** Solves k = start × t + slope × t² / 2 for t. */
final class LinearPacer implements Pacer {
  private final double start;
  private final double slope;

  LinearPacer(double start, double slope) {
    if (!(Math.abs(slope) <= 1e9)) {
      throw new IllegalArgumentException("the slope must be between -1000000000 and 1000000000");
    }
    this.start = start;
    this.slope = slope;
  }

  @Override
  public long dueNanos(long request) {
    // The square of the rate at that moment. A request due just as the rate reaches 0 is not before
    // the end, and rounding must not make it so.
    double squared = start * start + 2 * slope * request;
    if (squared <= start * start * 1e-15) {
      return NEVER;
    }
    // This form of the root does not lose digits to a small slope. Rounding saturates at NEVER.
    return Math.round(2e9 * request / (start + Math.sqrt(squared)));
  }
}
