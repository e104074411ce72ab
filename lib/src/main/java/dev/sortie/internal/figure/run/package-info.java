/**
 * What a run set out to do, and whether its hits show that it did. Uses {@code hit} and the codecs.
 */
@NullMarked
package dev.sortie.internal.figure.run;

import org.jspecify.annotations.NullMarked;
