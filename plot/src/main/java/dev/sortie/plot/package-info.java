/** The {@code plot} command: downsampling and the page. Uses the library, without its engine. */
@NullMarked
package dev.sortie.plot;

import org.jspecify.annotations.NullMarked;
