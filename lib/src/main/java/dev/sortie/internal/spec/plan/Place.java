package dev.sortie.internal.spec.plan;

import java.util.function.Supplier;

/** Where something was written: a key on a line of a plan, a step made in Java, or a flag. */
public interface Place {
  /** Returns a fault whose message starts with this place. */
  PlanFault fault(String cause);

  /** Returns the place of a key within something made in Java, such as "the setup, step 2". */
  static Place of(String where, String key) {
    return cause -> new PlanFault(where + ": " + key + ": " + cause);
  }

  /** Runs a task, and turns its IllegalArgumentException into a fault at this place. */
  default <T> T checking(Supplier<T> task) {
    try {
      return task.get();
    } catch (PlanFault placed) {
      throw placed;
    } catch (IllegalArgumentException e) {
      throw fault(String.valueOf(e.getMessage()));
    }
  }

  /** As {@link #checking}, for a task without a result. */
  default void check(Runnable task) {
    checking(
        () -> {
          task.run();
          return this;
        });
  }
}
