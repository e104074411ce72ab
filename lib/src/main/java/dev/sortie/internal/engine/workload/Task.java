package dev.sortie.internal.engine.workload;

import dev.sortie.internal.protocol.Request;
import java.util.List;

/**
 * What is done when a number of the schedule falls due: a {@link StaticRequestTask} request or a
 * {@link IterationFactory}.
 */
public interface Task {
  /** Its requests, with an example for each that is filled in only when it is sent. */
  List<Request> samples();

  /** Those of its requests that are always the same. */
  List<Request> constants();

  /** About how much memory it holds. */
  long bytes();

  /** The longest that a user may pause between two of its requests, or after the last. */
  default long longestPauseNanos() {
    return 0;
  }

  /**
   * Whether it sends several requests for one number of the schedule, as a scenario with steps
   * does.
   */
  default boolean hasSeveralSteps() {
    return false;
  }

  /** Whether an iteration may send nothing, so that its number leaves no hit. */
  default boolean maySendNothing() {
    return false;
  }
}
