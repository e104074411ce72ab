package dev.sortie.internal.engine;

/** Work that makes its requests as it goes. All loops share it. */
public interface IterationFactory extends Task {
  /** Starts one pass. The user does nothing else until that has ended. */
  Iteration begin(long seq, User user);
}
