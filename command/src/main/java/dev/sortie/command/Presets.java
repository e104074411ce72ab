package dev.sortie.command;

import java.util.List;
import java.util.Map;

/** A command that can take flags from a file, which those on the command line override. */
public interface Presets {
  /**
   * One value of a flag.
   *
   * @param place its file and line
   */
  record Flag(String name, String value, String place) {}

  /**
   * Returns the flags of the file, if the command line names one.
   *
   * @param given the last value of each flag on the command line
   * @param known the label of each flag's value
   */
  List<Flag> presets(Map<String, String> given, Map<String, String> known);
}
