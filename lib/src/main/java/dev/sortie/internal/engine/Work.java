package dev.sortie.internal.engine;

import dev.sortie.internal.wire.Origin;
import java.util.List;

/**
 * What is done when a number of the schedule falls due: a {@link Plain} request or a {@link
 * Routine}.
 */
public interface Work {
  /** Where it sends to, as far as that is known beforehand. */
  List<Origin> origins();

  /** About how much memory it holds. */
  long bytes();
}
