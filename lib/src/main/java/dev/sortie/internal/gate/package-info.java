/**
 * Decides whether a run passes: thresholds, a budget, baselines, and whether the run was whole.
 * Uses {@code rule} and {@code summary}.
 */
@NullMarked
package dev.sortie.internal.gate;

import org.jspecify.annotations.NullMarked;
