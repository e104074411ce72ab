/** Sums hits up in flat memory. Uses {@code hit} and HdrHistogram. */
@NullMarked
package dev.sortie.metrics;

import org.jspecify.annotations.NullMarked;
