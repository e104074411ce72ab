package dev.sortie.internal.text;

/**
 * Something that the user should know of a run which goes on. Code decides by its kind, and never
 * by its text.
 */
public record Warning(Kind kind, String text) {
  /** What a warning is about. */
  public enum Kind {
    /** The generator did not send every request that was due. */
    FELL_BEHIND,
    /** Requests went out later than planned. */
    DELAYED,
    /** The generator is near or at a limit of its machine, such as memory, files or ports. */
    RESOURCES,
    /** An option, a plan or a file may not mean what the user thinks. */
    INPUT,
    /** Some responses could not be read or kept as they were asked to be. */
    RESPONSES,
    /** A teardown failed. */
    TEARDOWN
  }
}
