package dev.sortie.cli.importer.curl;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A command's words, as its program would get them.
 *
 * @param input its here-document, if it has one
 */
record ShellCommand(int line, List<String> words, @Nullable String input) {}
