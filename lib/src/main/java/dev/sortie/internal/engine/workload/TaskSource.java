package dev.sortie.internal.engine.workload;

import org.jspecify.annotations.Nullable;

/** Gives the loops the task for each number of the schedule. */
public interface TaskSource {
  /** Returns the task of a number, or null if it has not come yet or never will. */
  @Nullable Task take(long seq);

  /** Whether there will be no task for this number or any later one. */
  default boolean hasEndedBefore(long seq) {
    return false;
  }
}
