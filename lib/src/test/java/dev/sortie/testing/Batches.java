package dev.sortie.testing;

import java.util.ArrayList;
import java.util.List;

/**
 * Holds a server's answers back until a number of requests are in flight together. A test of how
 * many run at once then does not depend on how quickly this machine sends them.
 */
public final class Batches {
  private final int size;
  private final List<Runnable> held = new ArrayList<>();

  public Batches(int size) {
    this.size = size;
  }

  /** Runs the answer, with all those before it, once the batch is full. */
  public synchronized void add(Runnable answer) {
    held.add(answer);
    if (held.size() == size) {
      List<Runnable> full = List.copyOf(held);
      held.clear();
      full.forEach(Runnable::run);
    }
  }
}
