package dev.sortie.internal.engine;

import org.jspecify.annotations.Nullable;

/** One loop's supply of work. */
interface TaskSource {
  /** Returns the work of that number, or null if it has not come or never will. */
  @Nullable Task take(long seq);

  /** Whether no more will come. */
  default boolean hasEnded() {
    return false;
  }
}
