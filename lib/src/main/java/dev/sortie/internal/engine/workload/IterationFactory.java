package dev.sortie.internal.engine.workload;

/**
 * A task whose requests are made one by one: from a template, a scenario's steps or a hook. All
 * loops share it.
 */
public interface IterationFactory extends Task {
  /** Starts one iteration. The user does nothing else until that has ended. */
  Iteration begin(long seq, User user);
}
