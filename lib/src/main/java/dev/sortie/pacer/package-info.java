/** When to request. Uses only {@code internal.text}. */
@NullMarked
package dev.sortie.pacer;

import org.jspecify.annotations.NullMarked;
