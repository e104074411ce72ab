/** Streamed responses: their events, and the times of those. It knows no socket and no clock. */
@NullMarked
package dev.sortie.internal.protocol.stream;

import org.jspecify.annotations.NullMarked;
