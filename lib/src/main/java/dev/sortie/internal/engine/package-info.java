/**
 * Pacing, timeouts, pooling and recording, for any protocol. Each loop owns its state, so nothing
 * here locks per request. Reaches protocols only through {@code internal.wire}.
 */
@NullMarked
package dev.sortie.internal.engine;

import org.jspecify.annotations.NullMarked;
