package dev.sortie.internal.figure;

import dev.sortie.hit.Hit;
import dev.sortie.hit.StreamFigures;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What is known of the streamed responses among some hits. It takes no room while there are none.
 */
public final class StreamStats {
  private static final DurationStats NO_TIMES = new DurationStats(true);

  long events;
  long tokens;

  /** The hits whose tokens were counted by their events. */
  long estimated;

  private @Nullable Map<StreamTime, DurationStats> times;

  StreamStats() {}

  DurationStats own(StreamTime time) {
    times = times != null ? times : new EnumMap<>(StreamTime.class);
    return times.computeIfAbsent(time, absent -> new DurationStats(true));
  }

  void add(Hit hit) {
    StreamFigures stream = hit.stream();
    if (!stream.isEmpty()) {
      events += stream.events();
      tokens += stream.tokens();
      estimated += stream.tokensEstimated() ? 1 : 0;
      for (StreamTime time : StreamTime.values()) {
        if (time.of(hit) > 0) {
          own(time).add(time.of(hit));
        }
      }
    }
  }

  void addAll(StreamStats other) {
    events += other.events;
    tokens += other.tokens;
    estimated += other.estimated;
    other.present().forEach(time -> own(time).addAll(other.times(time)));
  }

  public boolean isEmpty() {
    return events == 0 && present().isEmpty();
  }

  /** The times that any hit had. */
  public List<StreamTime> present() {
    return times == null
        ? List.of()
        : times.keySet().stream().filter(time -> times(time).count() > 0).toList();
  }

  /** One time, of the hits that had it. */
  public DurationStats times(StreamTime time) {
    return times == null ? NO_TIMES : times.getOrDefault(time, NO_TIMES);
  }

  public long events() {
    return events;
  }

  public long tokens() {
    return tokens;
  }

  /** How many hits' tokens were counted by their events, for lack of the server's count. */
  public long estimated() {
    return estimated;
  }
}
