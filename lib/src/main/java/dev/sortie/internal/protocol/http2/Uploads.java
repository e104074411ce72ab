package dev.sortie.internal.protocol.http2;

import dev.sortie.internal.protocol.RequestBody;
import java.nio.ByteBuffer;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.function.Consumer;

/** Frames a connection's request bodies in turn, as far as the server's windows allow. */
final class Uploads {
  private static final int BYTES_PER_WRITE = 64 << 10;

  private final Set<OpenStream> waiting = new LinkedHashSet<>();

  /** The streams whose own windows are used up. They get no turn until the server grants more. */
  private final Set<OpenStream> stalled = new LinkedHashSet<>();

  private long connectionWindow = Frames.DEFAULT_WINDOW;
  private long initialWindow = Frames.DEFAULT_WINDOW;

  void add(OpenStream stream) {
    waiting.add(stream);
  }

  void remove(OpenStream stream) {
    waiting.remove(stream);
    stalled.remove(stream);
  }

  boolean isEmpty() {
    return waiting.isEmpty() && stalled.isEmpty();
  }

  /** Sets the initial send window, also for streams already open, by RFC 9113 section 6.9.2. */
  void initialWindow(long bytes) {
    if (bytes > initialWindow) {
      waiting.addAll(stalled);
      stalled.clear();
    }
    initialWindow = bytes;
  }

  void grant(OpenStream stream, int bytes) {
    stream.granted += bytes;
    if (!stalled.isEmpty() && stalled.remove(stream)) {
      waiting.add(stream);
    }
  }

  void grantConnection(int bytes) {
    connectionWindow += bytes;
  }

  /**
   * Adds about one write's worth of DATA frames. Returns true if it stopped for that limit, rather
   * than for lack of data or window.
   */
  @SuppressWarnings("ByteBufferBackingArray") // A slice wraps a whole array.
  boolean frame(FrameWriter out, Consumer<OpenStream> onUploaded) {
    while (!waiting.isEmpty() && connectionWindow > 0) {
      if (out.pendingBytes() >= BYTES_PER_WRITE) {
        return true;
      }
      OpenStream stream = waiting.iterator().next();
      waiting.remove(stream);
      RequestBody body = stream.call.request().body;
      long window = Math.min(connectionWindow, initialWindow + stream.granted - stream.uploaded);
      ByteBuffer bytes =
          body.slice(stream.uploaded, (int) Math.max(0, Math.min(window, Frames.MAX_PAYLOAD)));
      int length = bytes.remaining();
      if (length > 0) {
        out.frame(
            Frames.DATA,
            stream.uploaded + length == body.length ? Frames.END_STREAM : 0,
            stream.id,
            bytes.array(),
            bytes.position(),
            length);
        stream.uploaded += length;
        connectionWindow -= length;
        stream.call.sent(length);
      }
      if (length == 0) {
        stalled.add(stream);
      } else if (stream.isUploading()) {
        waiting.add(stream);
      } else {
        onUploaded.accept(stream);
      }
    }
    return false;
  }
}
