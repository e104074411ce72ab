/**
 * An encoder and a decoder for each encoding of hits. Uses {@code hit} and {@code internal.text}.
 */
@NullMarked
package dev.sortie.internal.codec;

import org.jspecify.annotations.NullMarked;
