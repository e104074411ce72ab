/**
 * Sortie as a library. Start at {@link dev.sortie.Attacker}. This package and {@code target},
 * {@code pacer}, {@code hit}, {@code metrics} and {@code codec} are the API; it joins the engine to
 * the protocols.
 */
@NullMarked
package dev.sortie;

import org.jspecify.annotations.NullMarked;
