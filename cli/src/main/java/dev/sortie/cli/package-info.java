/**
 * The program: it picks a command, applies the conventions for flags, and stands between commands
 * and the process. Uses every other module.
 */
@NullMarked
package dev.sortie.cli;

import org.jspecify.annotations.NullMarked;
