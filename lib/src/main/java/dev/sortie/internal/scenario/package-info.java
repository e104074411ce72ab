/**
 * Steps that users go through, from a plan or from targets with placeholders. Uses {@code
 * template}.
 */
@NullMarked
package dev.sortie.internal.scenario;

import org.jspecify.annotations.NullMarked;
