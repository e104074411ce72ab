/** The values of a hit, in the form that the engine fills and reuses. */
@NullMarked
package dev.sortie.internal.record;

import org.jspecify.annotations.NullMarked;
