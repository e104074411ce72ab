package dev.sortie.internal.engine.output;

import org.jspecify.annotations.Nullable;

/**
 * The one hit that a steered run keeps back until the next comes or the run ends. Without it, a run
 * that ends in a pause would have no hit to say so, and could not be told from one that was killed.
 * All loops share it.
 */
final class HeldHit {
  private int recorders;
  private Batch.@Nullable Unfinished held;

  synchronized void recorderOpened() {
    recorders++;
  }

  /** Takes a loop's latest hit, and returns the one that is to go out in its place, if any. */
  synchronized Batch.@Nullable Unfinished swap(Batch.Unfinished latest) {
    Batch.Unfinished earlier = held;
    held = latest;
    return earlier;
  }

  /** Returns the hit, if this was the last recorder. */
  synchronized Batch.@Nullable Unfinished recorderClosed() {
    return --recorders == 0 ? held : null;
  }
}
