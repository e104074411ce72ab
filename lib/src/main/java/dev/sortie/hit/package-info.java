/** The record of one request. Uses nothing else in Sortie. */
@NullMarked
package dev.sortie.hit;

import org.jspecify.annotations.NullMarked;
