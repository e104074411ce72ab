/**
 * What the commands share: flags, inputs, outputs, the screen, signals and exit codes. It reaches
 * the process only through {@link Shell}, and uses the library without its engine.
 */
@NullMarked
package dev.sortie.command;

import org.jspecify.annotations.NullMarked;
