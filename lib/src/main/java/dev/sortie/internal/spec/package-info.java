/** The immutable description of a test, which flags, plan files and the Java API all produce. */
@NullMarked
package dev.sortie.internal.spec;

import org.jspecify.annotations.NullMarked;
