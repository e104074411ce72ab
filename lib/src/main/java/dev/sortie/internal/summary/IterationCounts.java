package dev.sortie.internal.summary;

import dev.sortie.hit.Hit;

/** How the iterations of a plan ended. */
public final class IterationCounts {
  long completed;
  long failed;

  /** These two count the warm-up too, in which an iteration may begin that ends after it. */
  long begun;

  long ended;

  IterationCounts() {}

  void add(Hit hit, boolean counted) {
    begun += hit.step() == 1 ? 1 : 0;
    if (!hit.iteration().isEmpty()) {
      ended++;
      completed += counted && hit.iteration().equals("completed") ? 1 : 0;
      failed += counted && hit.iteration().equals("failed") ? 1 : 0;
    }
  }

  void addAll(IterationCounts other) {
    completed += other.completed;
    failed += other.failed;
    begun += other.begun;
    ended += other.ended;
  }

  /** Those whose every step succeeded. */
  public long completed() {
    return completed;
  }

  /** Those that came to their end with a failed step. */
  public long failed() {
    return failed;
  }

  /** Those that had steps left when the run ended. */
  public long cutOff() {
    return Math.max(0, begun - ended);
  }

  /** All three together. */
  public long total() {
    return completed + failed + cutOff();
  }
}
