package dev.sortie.internal.protocol.http2;

import static java.util.Objects.requireNonNull;

import dev.sortie.internal.Limits;
import dev.sortie.internal.protocol.BadResponse;
import dev.sortie.internal.protocol.Failure;
import dev.sortie.internal.text.Bytes;
import org.jspecify.annotations.Nullable;

/** Parses a server's frames from whatever pieces they arrive in, and checks their form. */
final class FrameReader {
  /** Receives each frame. The reader reuses the arrays once a method returns. */
  interface Listener {
    /** A whole header block, however many frames it came in. */
    void headers(int stream, byte[] bytes, int from, int to, boolean last) throws BadResponse;

    /** Data, and the size of its frame, padding included, which is what flow control counts. */
    void data(int stream, byte[] bytes, int from, int to, int frameBytes, boolean last);

    void reset(int stream, long code);

    void setting(int id, long value) throws BadResponse;

    /** All the settings of a SETTINGS frame have been reported. */
    void settled() throws BadResponse;

    void ping(byte[] bytes, int from) throws BadResponse;

    void goAway(int lastStream, long code);

    void windowUpdate(int stream, int increment);
  }

  private final Listener listener;

  /** The start of a frame whose end has not come. */
  private final Bytes partial = new Bytes(0);

  private @Nullable Bytes continued;
  private int continuedStream;
  private boolean continuedIsLast;
  private boolean sawSettings;

  FrameReader(Listener listener) {
    this.listener = listener;
  }

  static BadResponse malformed(String fault) {
    return BadResponse.malformed("HTTP/2 " + fault);
  }

  void read(byte[] bytes, int length) throws BadResponse {
    int at = 0;
    while (partial.size() > 0 && at < length) {
      int wanted =
          partial.size() < Frames.HEADER_BYTES
              ? Frames.HEADER_BYTES
              : frameSize(partial.array(), 0);
      int taken = Math.min(wanted - partial.size(), length - at);
      partial.write(bytes, at, taken);
      at += taken;
      if (partial.size() >= Frames.HEADER_BYTES
          && partial.size() == frameSize(partial.array(), 0)) {
        frame(partial.array(), 0, partial.size());
        partial.truncate(0);
      }
    }
    for (int size;
        length - at >= Frames.HEADER_BYTES && length - at >= (size = frameSize(bytes, at));
        at += size) {
      frame(bytes, at, at + size);
    }
    partial.write(bytes, at, length - at);
  }

  private int frameSize(byte[] bytes, int at) throws BadResponse {
    int payload = int32(bytes, at) >>> 8;
    if (!sawSettings && (bytes[at + 3] != Frames.SETTINGS || payload > Frames.MAX_PAYLOAD)) {
      throw new BadResponse(Failure.badResponse("the server does not speak HTTP/2"));
    } else if (payload > Frames.MAX_PAYLOAD) {
      throw malformed("frame too large");
    }
    return Frames.HEADER_BYTES + payload;
  }

  private static int int32(byte[] b, int at) {
    return b[at] << 24 | (b[at + 1] & 0xff) << 16 | (b[at + 2] & 0xff) << 8 | (b[at + 3] & 0xff);
  }

  private static long uint32(byte[] bytes, int at) {
    return Integer.toUnsignedLong(int32(bytes, at));
  }

  private static void require(boolean condition) throws BadResponse {
    if (!condition) {
      throw malformed("bad frame");
    }
  }

  private void frame(byte[] bytes, int start, int to) throws BadResponse {
    int type = bytes[start + 3];
    int flags = bytes[start + 4];
    int stream = int32(bytes, start + 5) & Integer.MAX_VALUE;
    int from = start + Frames.HEADER_BYTES;
    int length = to - from;
    sawSettings = true;
    require(
        continued == null
            ? type != Frames.CONTINUATION
            : type == Frames.CONTINUATION && stream == continuedStream);
    switch (type) {
      case Frames.DATA, Frames.HEADERS -> content(type, flags, stream, bytes, from, to);
      case Frames.CONTINUATION ->
          continueHeaders(requireNonNull(continued), flags, bytes, from, to);
      case Frames.RST_STREAM -> {
        require(length == 4 && stream != 0);
        listener.reset(stream, uint32(bytes, from));
      }
      case Frames.SETTINGS -> {
        require(length % 6 == 0 && stream == 0);
        if ((flags & Frames.ACK) == 0) {
          for (int at = from; at < to; at += 6) {
            listener.setting(int32(bytes, at) >>> 16, uint32(bytes, at + 2));
          }
          listener.settled();
        }
      }
      case Frames.PING -> {
        require(length == 8 && stream == 0);
        if ((flags & Frames.ACK) == 0) {
          listener.ping(bytes, from);
        }
      }
      case Frames.GOAWAY -> {
        require(length >= 8 && stream == 0);
        listener.goAway(int32(bytes, from) & Integer.MAX_VALUE, uint32(bytes, from + 4));
      }
      case Frames.WINDOW_UPDATE -> {
        require(length == 4);
        listener.windowUpdate(stream, int32(bytes, from) & Integer.MAX_VALUE);
      }
      // Pushes are turned off. Priorities and unknown types are to be ignored.
      default -> require(type != Frames.PUSH_PROMISE);
    }
  }

  private void content(int type, int flags, int stream, byte[] bytes, int payload, int end)
      throws BadResponse {
    boolean padded = (flags & Frames.PADDED) != 0;
    require(stream != 0 && (!padded || payload < end));
    int from =
        payload
            + (padded ? 1 : 0)
            + (type == Frames.HEADERS && (flags & Frames.PRIORITY) != 0 ? 5 : 0);
    int to = end - (padded ? bytes[payload] & 0xff : 0);
    require(from <= to);
    boolean last = (flags & Frames.END_STREAM) != 0;
    if (type == Frames.DATA) {
      listener.data(stream, bytes, from, to, end - payload, last);
    } else if ((flags & Frames.END_HEADERS) != 0) {
      listener.headers(stream, bytes, from, to, last);
    } else {
      continuedStream = stream;
      continuedIsLast = last;
      continued = new Bytes(2 * Frames.MAX_PAYLOAD);
      continued.write(bytes, from, to - from);
    }
  }

  private void continueHeaders(Bytes block, int flags, byte[] bytes, int from, int to)
      throws BadResponse {
    block.write(bytes, from, to - from);
    if (block.size() > Limits.HEADER_BYTES) {
      throw new BadResponse(Failure.HEAD_TOO_LARGE);
    } else if ((flags & Frames.END_HEADERS) != 0) {
      continued = null;
      listener.headers(continuedStream, block.array(), 0, block.size(), continuedIsLast);
    }
  }
}
