/**
 * Imports the {@code .http} files that editors keep requests in. Such a file may hold curl
 * commands.
 */
@NullMarked
package dev.sortie.cli.importer.httpfile;

import org.jspecify.annotations.NullMarked;
