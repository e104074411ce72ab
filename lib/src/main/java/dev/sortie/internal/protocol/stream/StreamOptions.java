package dev.sortie.internal.protocol.stream;

import org.jspecify.annotations.Nullable;

/**
 * How to read a streamed response. A limit of zero is none.
 *
 * @param kind null for gRPC, whose messages are its events
 */
public record StreamOptions(@Nullable Kind kind, long forNanos, long events, long idleNanos) {
  /** For a gRPC call that has no options. */
  public static final StreamOptions NONE = new StreamOptions(null, 0, 0, 0);

  /** What the events of a stream are. */
  public enum Kind {
    SSE,
    LINES,
    LLM
  }
}
