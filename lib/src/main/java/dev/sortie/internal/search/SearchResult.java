package dev.sortie.internal.search;

import java.io.UncheckedIOException;
import java.util.List;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;

/**
 * What a search found, whose components the public {@code Capacity} documents.
 *
 * @param limit why the trial at the upper bound failed, or {@code PASSED} if none did
 * @param failure the failed setup or teardown that ended the search early, if any
 */
public record SearchResult(
    double rate,
    OptionalDouble failsAt,
    Finding.Kind limit,
    String limitedBy,
    boolean isConfirmed,
    List<TrialResult> trials,
    @Nullable UncheckedIOException failure) {}
