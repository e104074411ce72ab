package dev.sortie.internal.protocol.stream;

import dev.sortie.internal.text.Durations;
import dev.sortie.internal.text.FlagValues;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How to read a streamed response. A limit of zero is none.
 *
 * @param kind null for gRPC, whose messages are its events
 */
public record StreamOptions(@Nullable Kind kind, long forNanos, long events, long idleNanos) {
  public static final List<String> KEYS =
      List.of("stream", "stream-for", "stream-events", "stream-idle");

  /** For a gRPC call that has no options. */
  public static final StreamOptions NONE = new StreamOptions(null, 0, 0, 0);

  /** What the events of a stream are. */
  public enum Kind {
    SSE,
    LINES,
    LLM
  }

  /** Returns these options with a value for one of the {@link #KEYS}. */
  public StreamOptions with(String key, String value) {
    if (key.equals("stream") && value.matches("none|false")) {
      return NONE;
    }
    long count = key.equals("stream-events") ? FlagValues.whole(value) : events;
    if (count < 0) {
      throw new IllegalArgumentException("it must be 0 or more");
    }
    return new StreamOptions(
        key.equals("stream") ? FlagValues.choice(Kind.class, value) : kind,
        key.equals("stream-for") ? Durations.parse(value).toNanos() : forNanos,
        count,
        key.equals("stream-idle") ? Durations.parse(value).toNanos() : idleNanos);
  }
}
