/**
 * Sums hits up in flat memory, and holds them to thresholds and baselines. Uses {@code hit} and
 * HdrHistogram.
 */
@NullMarked
package dev.sortie.metrics;

import org.jspecify.annotations.NullMarked;
