/** Reads and writes streams of hits in the encodings of Vegeta and Trunks. Uses {@code hit}. */
@NullMarked
package dev.sortie.codec;

import org.jspecify.annotations.NullMarked;
