/**
 * The {@code import} command, which picks one of the importers in the packages below. Nothing here
 * sends a request.
 */
@NullMarked
package dev.sortie.cli.importer;

import org.jspecify.annotations.NullMarked;
