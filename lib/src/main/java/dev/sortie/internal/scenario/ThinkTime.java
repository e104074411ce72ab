package dev.sortie.internal.scenario;

import dev.sortie.internal.scenario.template.IterationValues;
import dev.sortie.internal.text.Durations;

/** A pause that is fixed, or uniform within a range. */
public record ThinkTime(long shortest, long longest) {
  public static final ThinkTime NONE = new ThinkTime(0, 0);

  /** Parses {@code 1s}, or {@code 500ms-2s}. */
  public static ThinkTime parse(String text) {
    String[] bounds = text.split("(?<=.)(-|\\.\\.)", 2);
    ThinkTime time =
        new ThinkTime(
            Durations.parse(bounds[0]).toNanos(),
            Durations.parse(bounds[bounds.length - 1]).toNanos());
    if (time.shortest > time.longest) {
      throw new IllegalArgumentException("the shorter time comes first, as in 1s-3s");
    }
    return time;
  }

  long draw(IterationValues values) {
    return shortest == longest ? shortest : values.between(shortest, longest);
  }
}
