/** The {@code import} command, and the readers of what it takes. Nothing here sends a request. */
@NullMarked
package dev.sortie.cli.importer;

import org.jspecify.annotations.NullMarked;
