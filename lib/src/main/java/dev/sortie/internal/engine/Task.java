package dev.sortie.internal.engine;

import dev.sortie.internal.wire.Request;
import java.util.List;

/**
 * What is done when a number of the schedule falls due: a {@link StaticRequestTask} request or a
 * {@link IterationFactory}.
 */
public interface Task {
  /** Its requests, or for those that are made as it goes, one like each. */
  List<Request> samples();

  /** Those of its requests that are always the same. */
  List<Request> constants();

  /** About how much memory it holds. */
  long bytes();

  /** The longest that a user may pause between two of its requests, or after the last. */
  default long longestPauseNanos() {
    return 0;
  }
}
