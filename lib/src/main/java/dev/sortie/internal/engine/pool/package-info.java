/** One loop's connections by origin, and the requests that wait for one. Uses only {@code wire}. */
@NullMarked
package dev.sortie.internal.engine.pool;

import org.jspecify.annotations.NullMarked;
