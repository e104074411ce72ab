/**
 * Carries hits from the loops to the sinks in batches, and holds the loops back when a sink is
 * slow.
 */
@NullMarked
package dev.sortie.internal.engine.output;

import org.jspecify.annotations.NullMarked;
