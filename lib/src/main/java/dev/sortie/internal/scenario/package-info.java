/**
 * Compiles and runs the steps that users go through, from the description in {@code spec.scenario}
 * or from targets with placeholders.
 */
@NullMarked
package dev.sortie.internal.scenario;

import org.jspecify.annotations.NullMarked;
