package dev.sortie.internal.engine.exchange;

import dev.sortie.internal.Limits;
import dev.sortie.internal.engine.output.HitQueue;
import dev.sortie.internal.engine.output.Unpacking;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Counts all of a response's body, and keeps as much of it as the limits allow. */
final class KeptBody {
  private static final byte[] NOTHING = {};

  /** How much to set aside on the word of a Content-Length. */
  private static final int TRUSTED_LENGTH = 256 << 10;

  private static final int STREAM_BYTES = 256 << 10;
  private static final int STREAMS_BYTES = 8 << 20;

  /** Each stream keeps so much, however many are open. */
  private static final int STREAM_START_BYTES = 512;

  /** What the unfinished bodies of one loop may hold between them. */
  static final class Budget {
    private final int perBody;
    private final boolean userSetsLimit;
    private final HitQueue queue;
    private long free;

    /** Whether bodies are expected not to fit, so that no warning says so. */
    private boolean quiet;

    Budget(long bytes, long maxBody, HitQueue queue) {
      free = bytes;
      userSetsLimit = maxBody >= 0 && maxBody <= Limits.KEPT_BODY_BYTES;
      perBody = userSetsLimit ? (int) maxBody : Limits.KEPT_BODY_BYTES;
      this.queue = queue;
    }

    /**
     * Returns a budget for streams that nothing has asked to keep, of which thousands may be open
     * for long.
     */
    static Budget forStreams(HitQueue queue) {
      Budget budget = new Budget(STREAMS_BYTES, STREAM_BYTES, queue);
      budget.quiet = true;
      return budget;
    }
  }

  private final Budget budget;
  private final long expected;
  private final boolean packed;
  private int limit;
  private byte[] bytes = NOTHING;
  private int size;
  private long received;

  KeptBody(Budget budget, long expected, boolean packed, boolean wantedWhole) {
    this.budget = budget;
    this.expected = expected;
    this.packed = packed;
    // Packing can make data a little larger, and its tables come first.
    limit =
        wantedWhole
            ? Limits.KEPT_BODY_BYTES
            : packed && budget.perBody > 0
                ? Math.min(Limits.KEPT_BODY_BYTES, 2 * budget.perBody + 4096)
                : budget.perBody;
  }

  void add(byte[] from, int offset, int length) {
    received += length;
    int wanted = Math.min(length, limit - size);
    if (size + wanted > bytes.length) {
      grow(size + wanted);
      wanted = Math.min(length, limit - size);
    }
    System.arraycopy(from, offset, bytes, size, wanted);
    size += wanted;
    if (wanted < length && size == Limits.KEPT_BODY_BYTES && !budget.userSetsLimit) {
      budget.queue.warn(Unpacking.TOO_LARGE);
    }
  }

  private void grow(int needed) {
    long wish = Math.max(needed, Math.max(2L * bytes.length, Math.min(expected, TRUSTED_LENGTH)));
    int capacity = (int) Math.min(wish, expected >= needed ? Math.min(expected, limit) : limit);
    if (budget.queue.isOverflowing()) {
      limit = bytes.length;
      budget.queue.warn(
          "the output is read too slowly to keep the bodies of the requests that were already waiting; they were read and counted");
    } else if (capacity - bytes.length > budget.free && budget.quiet) {
      limit = Math.max(bytes.length, STREAM_START_BYTES);
      budget.free -= limit - bytes.length;
      bytes = Arrays.copyOf(bytes, limit);
    } else if (capacity - bytes.length > budget.free) {
      limit = bytes.length;
      budget.queue.warn(
          "too many large bodies were arriving at once to keep them all whole; the rest was read and counted (see -max-body)");
    } else {
      budget.free -= capacity - bytes.length;
      bytes = Arrays.copyOf(bytes, capacity);
    }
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
    return size == bytes.length ? bytes : Arrays.copyOf(bytes, size);
  }

  Unpacking.@Nullable Need unpacking(boolean responseIsWhole) {
    if (!packed || size == 0) {
      return null;
    }
    return new Unpacking.Need(responseIsWhole && size == received, null);
  }

  void release() {
    budget.free += bytes.length;
  }
}
