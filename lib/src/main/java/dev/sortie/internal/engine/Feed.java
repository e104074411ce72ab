package dev.sortie.internal.engine;

import dev.sortie.internal.wire.Request;
import org.jspecify.annotations.Nullable;

/** One loop's supply of requests. */
interface Feed {
  /** Returns the request of that number, or null if it has not come or never will. */
  @Nullable Request take(long seq);

  /** Whether no more will come. */
  default boolean hasEnded() {
    return false;
  }
}
