package dev.sortie.internal.text;

/** Who reads a message. Only someone who runs a command can follow advice about its flags. */
public enum Audience {
  COMMAND,
  LIBRARY;

  /** Picks the words for this reader. */
  public String say(String toCommand, String toLibrary) {
    return this == COMMAND ? toCommand : toLibrary;
  }

  /** Returns an option's name as this reader writes it: as a flag, or as a key of a plan. */
  public String option(String name) {
    return say("-" + name, name);
  }
}
