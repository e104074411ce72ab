package dev.sortie.internal.summary;

import dev.sortie.hit.Hit;
import dev.sortie.internal.Limits;

/** How the iterations of a plan, or of one of its scenarios, ended. */
public final class IterationCounts {
  long completed;
  long failed;

  /** These two count the warm-up too, in which an iteration may begin that ends after it. */
  long begun;

  long ended;

  /** For each iteration that completed, the sum of its latencies. */
  public final DurationStats times = new DurationStats(true);

  /** How often each step was the first to fail. */
  public final Counts failedSteps = new Counts(Limits.DISTINCT);

  IterationCounts() {}

  void add(Hit hit, boolean counted) {
    begun += hit.step() == 1 ? 1 : 0;
    if (!hit.iteration().isEmpty()) {
      ended++;
      completed += counted && hit.iteration().equals("completed") ? 1 : 0;
      failed += counted && hit.iteration().equals("failed") ? 1 : 0;
      if (counted && hit.iteration().equals("failed")) {
        failedSteps.add(hit.failedStep().isEmpty() ? hit.label() : hit.failedStep(), 1);
      } else if (counted && !hit.iterationTime().isZero()) {
        times.add(hit.iterationTime().toNanos());
      }
    }
  }

  void addAll(IterationCounts other) {
    completed += other.completed;
    failed += other.failed;
    begun += other.begun;
    ended += other.ended;
    times.addAll(other.times);
    failedSteps.addAll(other.failedSteps);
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

  /** The share of those that came to their end which completed; NaN if none did. */
  public double completionRate() {
    return (double) completed / (double) (completed + failed);
  }

  /** All three together. */
  public long total() {
    return completed + failed + cutOff();
  }
}
