/**
 * The seam between the engine and the protocols: what each may ask of the other. Everything here
 * but settings and requests belongs to one event loop. Uses {@code target}.
 */
@NullMarked
package dev.sortie.internal.wire;

import org.jspecify.annotations.NullMarked;
