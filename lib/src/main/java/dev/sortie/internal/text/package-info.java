/** Text as people type and save it: durations, sizes, encodings and lines. Uses only the limits. */
@NullMarked
package dev.sortie.internal.text;

import org.jspecify.annotations.NullMarked;
