package dev.sortie.cli.importer;

import org.jspecify.annotations.Nullable;
import java.util.List;

/**
 * A command's words, as its program would get them.
 *
 * @param input its here-document, if it has one
 */
record ShellCommand(int line, List<String> words, @Nullable String input) {}
