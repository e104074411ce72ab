package dev.sortie.command;

import java.util.List;
import java.util.Map;
import picocli.CommandLine;

/**
 * A command that declares flags in a table, and not by annotating its fields. It reads their values
 * from the table after parsing.
 */
public interface FlagTable {
  /** The flags under each heading of the help. */
  Map<String, List<CommandLine.Model.OptionSpec>> flagGroups();

  /** Is told each flag and its value, in the order of the command line. */
  default void given(String flag, String value) {}
}
