package dev.sortie.command;

import dev.sortie.hit.Hit;
import org.jspecify.annotations.Nullable;

/** Takes the hits that a command reads. Only one thread calls it at a time. */
public interface HitSink {
  /** Gathers the hits of part of a file, on a thread of its own. */
  interface Part {
    /** Takes a hit. */
    void add(Hit hit);

    /** Adds this part's hits to the sink. Parts are committed in the order of the file. */
    void commit();
  }

  /** Takes a hit. */
  void add(Hit hit);

  /** Takes the JSON of a summary, or throws an IllegalArgumentException that says why not. */
  default void addSummary(byte[] json) {
    throw new IllegalArgumentException("it holds no single hits, and only report and plot read it");
  }

  /** Called at the tick interval given to {@link InputReader}, whether hits arrive or not. */
  default void tick() {}

  /** Returns a new part, or null if the sink must be given every hit itself. */
  default @Nullable Part part() {
    return null;
  }
}
