/** Imports curl commands, quoted for bash or for Windows. It runs none of them. */
@NullMarked
package dev.sortie.cli.importer.curl;

import org.jspecify.annotations.NullMarked;
