/**
 * Carries hits from the loops to their consumer in batches, and holds the loops back when it is
 * slow. Uses {@code hit} and the codecs.
 */
@NullMarked
package dev.sortie.internal.engine.output;

import org.jspecify.annotations.NullMarked;
