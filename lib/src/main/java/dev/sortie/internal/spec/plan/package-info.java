/**
 * Reads plan files, in YAML or TOML, into one kind of tree whose nodes know their lines. Uses only
 * {@code text}.
 */
@NullMarked
package dev.sortie.internal.spec.plan;

import org.jspecify.annotations.NullMarked;
