package dev.sortie.internal.protocol.http2;

import static java.util.Objects.requireNonNull;

import dev.sortie.internal.protocol.Call;
import io.netty.util.collection.IntObjectHashMap;
import io.netty.util.collection.IntObjectMap;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A connection's open streams, in the order of their ids. A server that sets no limit may have tens
 * of thousands, and they may all time out or be refused, so neither may cost a walk over the rest.
 */
final class OpenStreams {
  private final IntObjectMap<OpenStream> byId = new IntObjectHashMap<>();
  private @Nullable OpenStream newest;

  /** Made when a call is first given up, so that a healthy connection does not pay for it. */
  private @Nullable IdentityHashMap<Call, OpenStream> byCall;

  /** The stream at which {@link #countBefore} last stopped, and the number of older ones. */
  private @Nullable OpenStream mark;

  private int beforeMark;

  /**
   * Scrambles a stream id into a map key, since the map's removals are slow among consecutive keys.
   */
  private static int key(int id) {
    return Integer.reverse(id * 0x9e3779b9);
  }

  /** Adds a stream whose id is above all the others. */
  void add(OpenStream stream) {
    byId.put(key(stream.id), stream);
    stream.older = newest;
    if (newest != null) {
      newest.newer = stream;
    }
    newest = stream;
    if (byCall != null) {
      byCall.put(stream.call, stream);
    }
  }

  /** Removes a stream, unless it has been removed already. */
  void remove(OpenStream stream) {
    if (byId.remove(key(stream.id)) == null) {
      return;
    }
    if (byCall != null) {
      byCall.remove(stream.call);
    }
    if (mark != null && stream.id < mark.id) {
      beforeMark--;
    } else if (mark != null && stream.id == mark.id) {
      mark = stream.newer;
    }
    if (stream.older != null) {
      stream.older.newer = stream.newer;
    }
    if (stream.newer != null) {
      stream.newer.older = stream.older;
    } else {
      newest = stream.older;
    }
    stream.older = null;
    stream.newer = null;
  }

  @Nullable OpenStream withId(int id) {
    return byId.get(key(id));
  }

  @Nullable OpenStream carrying(Call call) {
    if (byCall == null) {
      byCall = new IdentityHashMap<>();
      for (OpenStream stream = newest; stream != null; stream = stream.older) {
        byCall.put(stream.call, stream);
      }
    }
    return byCall.get(call);
  }

  /**
   * Counts the streams that are older than an open one. It goes on from its last answer, which is
   * near because a server refuses streams in the order in which they come.
   */
  int countBefore(OpenStream stream) {
    OpenStream at = mark;
    if (at == null) {
      at = requireNonNull(newest);
      beforeMark = size() - 1;
    }
    for (; at.id < stream.id; beforeMark++) {
      at = requireNonNull(at.newer);
    }
    for (; at.id > stream.id; beforeMark--) {
      at = requireNonNull(at.older);
    }
    mark = at;
    return beforeMark;
  }

  /**
   * Returns the streams above an id, newest first. Each resent call goes to the head of a queue, so
   * this keeps the calls in their order.
   */
  List<OpenStream> above(int id) {
    List<OpenStream> found = new ArrayList<>();
    for (OpenStream stream = newest; stream != null && stream.id > id; stream = stream.older) {
      found.add(stream);
    }
    return found;
  }

  int size() {
    return byId.size();
  }

  boolean isEmpty() {
    return newest == null;
  }
}
