/**
 * What the commands share: their inputs, outputs and failures. It reaches the process only through
 * {@link dev.sortie.internal.shell.Shell}. Uses the codecs, and nothing of the engine.
 */
@NullMarked
package dev.sortie.internal.shell;

import org.jspecify.annotations.NullMarked;
