/** What to request. Uses only {@code internal.text}. */
@NullMarked
package dev.sortie.target;

import org.jspecify.annotations.NullMarked;
