package dev.sortie.encode;

import dev.sortie.hit.Hit;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/**
 * Passes the hits of a span of time that counts from the earliest one. Hits come in the order in
 * which they ended, so the earliest may come late: it is taken from those that ended within a
 * default timeout of the first, as far as those fit in memory.
 */
final class Window {
  private static final Duration LOOK_AHEAD = Duration.ofSeconds(31);
  private static final long MOST_HELD_BYTES = 32 << 20;
  private static final int HIT_BYTES = 600;

  private final Duration from;
  private final Duration to;
  private final Consumer<Hit> next;
  private final List<Hit> held = new ArrayList<>();
  private long heldBytes;
  private Instant start = Instant.MAX;
  private boolean settled;
  private boolean passedEnd;
  private Duration error = Duration.ZERO;

  Window(Duration from, Duration to, Consumer<Hit> next) {
    this.from = from;
    this.to = to;
    this.next = next;
  }

  void add(Hit hit) {
    if (settled) {
      pass(hit);
      return;
    }
    held.add(hit);
    heldBytes += HIT_BYTES + hit.body().length;
    if (hit.timestamp().isBefore(start) && !hit.timestamp().equals(Instant.EPOCH)) {
      start = hit.timestamp();
    }
    // Request 0 is the earliest of its attack.
    if ((hit.seq() == 0 && hit.timestamp().equals(start))
        || heldBytes > MOST_HELD_BYTES
        || hit.timestamp().minus(LOOK_AHEAD).isAfter(start)) {
      settle();
    }
  }

  /** Passes on what is held. */
  void settle() {
    settled = true;
    held.forEach(this::pass);
    held.clear();
  }

  private void pass(Hit hit) {
    if (hit.timestamp().equals(Instant.EPOCH)) {
      return;
    }
    Duration since = Duration.between(start, hit.timestamp());
    if (since.negated().compareTo(error) > 0) {
      error = since.negated();
    }
    passedEnd |= since.compareTo(to) >= 0;
    if ((from.isZero() || since.compareTo(from) >= 0) && since.compareTo(to) < 0) {
      next.accept(hit);
    }
  }

  /** How much earlier than the assumed start a hit turned out to be. */
  Duration error() {
    return error;
  }

  /** Whether a hit came that is later than the span. */
  boolean hasPassedEnd() {
    return passedEnd;
  }
}
