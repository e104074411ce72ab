/**
 * The table of options, and the typed values that a test gives them. Flags, their help and
 * completions, the keys of a plan and the plan's schema are all made from this table.
 */
@NullMarked
package dev.sortie.internal.option;

import org.jspecify.annotations.NullMarked;
