package dev.sortie.internal.search;

import java.io.UncheckedIOException;
import java.util.List;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;

/**
 * What a search found, whose components the public {@code Capacity} documents.
 *
 * @param failure the failed setup or teardown that ended the search early, if any
 */
public record SearchResult(
    double rate,
    OptionalDouble failsAt,
    String limitedBy,
    boolean isConfirmed,
    List<TrialResult> trials,
    @Nullable UncheckedIOException failure) {
  /** What a search is limited by when its highest rate passed. */
  public static final String MAX_RATE = "max-rate";
}
