/** What takes hits, whether they come from the engine or from files. */
@NullMarked
package dev.sortie.internal.sink;

import org.jspecify.annotations.NullMarked;
