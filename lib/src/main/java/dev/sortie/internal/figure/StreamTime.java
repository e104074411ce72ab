package dev.sortie.internal.figure;

import dev.sortie.hit.Hit;

/** The times of a stream, for checks on one hit. Prefer {@link Figure#of}. */
public enum StreamTime {
  FIRST_EVENT,
  MAX_GAP,
  PER_TOKEN;

  private final Figure figure = Figure.valueOf(name());

  /** Returns a hit's time in nanoseconds, or zero if it has none. */
  public long of(Hit hit) {
    return figure.of(hit);
  }
}
