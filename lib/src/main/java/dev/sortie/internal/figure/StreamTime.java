package dev.sortie.internal.figure;

import dev.sortie.hit.Hit;
import dev.sortie.hit.StreamFigures;
import java.util.Locale;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The times that a streamed response has besides its latency. */
public enum StreamTime {
  FIRST_EVENT,
  MAX_GAP,
  PER_TOKEN;

  /** Its name in hits, reports and rules. */
  public final String key = name().toLowerCase(Locale.ROOT);

  /** Returns a hit's in nanoseconds, or zero if it has none. */
  public long of(Hit hit) {
    StreamFigures stream = hit.stream();
    return (this == FIRST_EVENT
            ? stream.firstEvent()
            : this == MAX_GAP ? stream.maxGap() : stream.perToken())
        .toNanos();
  }

  /** Returns the one that a metric such as {@code first_event_p99} is of, or null. */
  public static @Nullable StreamTime ofMetric(String name) {
    return Stream.of(values())
        .filter(time -> name.startsWith(time.key + "_"))
        .findFirst()
        .orElse(null);
  }
}
