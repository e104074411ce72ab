package dev.sortie.internal.engine.exchange;

import dev.sortie.internal.Limits;
import dev.sortie.internal.engine.output.Unpacking;
import dev.sortie.internal.text.Warning;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Counts all of a response's body, and keeps as much of it as the limits allow. */
final class KeptBody {
  private static final byte[] NOTHING = {};

  /** How much to set aside on the word of a Content-Length. */
  private static final int TRUSTED_LENGTH = 256 << 10;

  /** Each stream keeps so much, however many are open. */
  private static final int STREAM_START_BYTES = 512;

  private final BodyKeeper bodies;

  /** Null if nothing reads the body. Its sizes are then worked out as if it were kept. */
  private final BodyKeeper.@Nullable Budget budget;

  private final long expected;
  private final boolean packed;
  private int limit;
  private byte[] bytes = NOTHING;
  private int size;
  private long received;

  KeptBody(
      BodyKeeper bodies,
      BodyKeeper.@Nullable Budget budget,
      int limit,
      long expected,
      boolean packed) {
    this.bodies = bodies;
    this.budget = budget;
    this.limit = limit;
    this.expected = expected;
    this.packed = packed;
  }

  void add(byte[] from, int offset, int length) {
    received += length;
    int wanted = Math.min(length, limit - size);
    if (budget == null) {
      size += wanted;
      return;
    } else if (size + wanted > bytes.length) {
      grow(budget, size + wanted);
      wanted = Math.min(length, limit - size);
    }
    System.arraycopy(from, offset, bytes, size, wanted);
    size += wanted;
    if (wanted < length && size == Limits.KEPT_BODY_BYTES && !bodies.userSetsLimit) {
      bodies.warnings.warn(Warning.Kind.RESPONSES, Unpacking.TOO_LARGE);
    }
  }

  /** Makes room for so many bytes, or lowers the limit if the memory cannot be spared. */
  private void grow(BodyKeeper.Budget from, int needed) {
    long wish = Math.max(needed, Math.max(2L * bytes.length, Math.min(expected, TRUSTED_LENGTH)));
    int capacity = (int) Math.min(wish, expected >= needed ? Math.min(expected, limit) : limit);
    if (bodies.queue.isOverflowing()) {
      stopKeeping(
          "the output is read too slowly to keep the bodies of the requests that were already waiting; they were read and counted");
    } else if (capacity - bytes.length <= from.free) {
      resize(from, capacity);
    } else if (from.quiet) {
      limit = Math.max(bytes.length, STREAM_START_BYTES);
      resize(from, limit);
    } else {
      stopKeeping(
          "too many large bodies were arriving at once to keep them all whole; the rest was read and counted (see -max-body)");
    }
  }

  private void resize(BodyKeeper.Budget from, int capacity) {
    from.free -= capacity - bytes.length;
    bytes = Arrays.copyOf(bytes, capacity);
  }

  private void stopKeeping(String warning) {
    limit = bytes.length;
    bodies.warnings.warn(Warning.Kind.RESPONSES, warning);
  }

  /** Drops what came after so many bytes, as if it had not been sent. */
  void endAt(long length) {
    received = Math.min(received, length);
    size = (int) Math.min(size, length);
  }

  boolean isEmpty() {
    return size == 0;
  }

  boolean isCut() {
    return size < received;
  }

  byte[] bytes() {
    return size >= bytes.length ? bytes : Arrays.copyOf(bytes, size);
  }

  Unpacking.@Nullable Need unpacking(boolean responseIsWhole) {
    if (!packed || size == 0) {
      return null;
    }
    return new Unpacking.Need(responseIsWhole && size == received, null);
  }

  void release() {
    if (budget != null) {
      budget.free += bytes.length;
    }
  }
}
