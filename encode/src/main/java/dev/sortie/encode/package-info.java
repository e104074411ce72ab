/** The {@code encode} command. Uses the library, without its engine. */
@NullMarked
package dev.sortie.encode;

import org.jspecify.annotations.NullMarked;
