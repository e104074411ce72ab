package dev.sortie.command;

import java.util.List;
import java.util.Map;
import picocli.CommandLine;

/** A command that takes some of its flags from a table, beside those that annotate its fields. */
public interface FlagTable {
  /** The flags under each heading of the help. */
  Map<String, List<CommandLine.Model.OptionSpec>> flagGroups();

  /** Is told each of those flags, by its longest name, in the order of the command line. */
  void given(String flag, String value);
}
