/** The {@code report} command and its layouts. Uses the library, without its engine. */
@NullMarked
package dev.sortie.report;

import org.jspecify.annotations.NullMarked;
