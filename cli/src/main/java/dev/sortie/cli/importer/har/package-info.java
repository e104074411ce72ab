/** Imports a browser's HAR recording, as a mix of requests or as one user's journey. */
@NullMarked
package dev.sortie.cli.importer.har;

import org.jspecify.annotations.NullMarked;
