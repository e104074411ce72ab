package dev.sortie.internal.option;

/** What an option is for. Code that concerns several options selects them by a trait. */
public enum Trait {
  /** It names a file that is read. In a plan, the name is relative to the plan. */
  INPUT,

  /** It changes how the client sends requests. */
  CLIENT,
  /** Only a command acts on it, and the library does not. */
  COMMAND,
  /** It is a flag, and no key of a plan. */
  FLAG_ONLY,
  /** It stands for a command's arguments, and is neither a flag nor a key of a plan's file. */
  ARGUMENTS,
  /** It is one of curl's flags. Their order matters, so their values are kept in one list. */
  CURL,
  /** It says how much to send, so a {@code Load} takes its place. */
  LOAD,
  /** It makes the load something other than a steady rate. */
  SHAPE,
  /** It gives the run an end. */
  END,
  /** It can stop the run early. */
  STOP,
  /** It belongs to a run that happens once, so a search cannot repeat it in trials. */
  ONE_RUN,
  /** It describes the targets, so it cannot go with scenarios or with a log to replay. */
  TARGETS,
  /** It decides something else that a log to replay has already decided. */
  NOT_WITH_REPLAY
}
