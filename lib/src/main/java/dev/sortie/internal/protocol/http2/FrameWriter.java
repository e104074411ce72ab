package dev.sortie.internal.protocol.http2;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.sortie.internal.Limits;
import dev.sortie.internal.protocol.DirectChannelWriter;
import dev.sortie.internal.text.Bytes;
import java.nio.ByteBuffer;

/** Gathers a connection's frames, so that all those of one turn of the loop go out in one write. */
final class FrameWriter {
  private static final byte[] PREFACE = "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n".getBytes(US_ASCII);

  private final DirectChannelWriter directWriter;
  private final byte[] header = new byte[Frames.HEADER_BYTES];
  private Bytes out = new Bytes(1024);

  /** Starts with the client's preface, SETTINGS and first WINDOW_UPDATE. */
  FrameWriter(DirectChannelWriter directWriter) {
    this.directWriter = directWriter;
    out.write(PREFACE);
    byte[] settings =
        ByteBuffer.allocate(18)
            .putShort((short) Frames.ENABLE_PUSH)
            .putInt(0)
            .putShort((short) Frames.INITIAL_WINDOW_SIZE)
            .putInt(Frames.OWN_WINDOW)
            .putShort((short) Frames.MAX_HEADER_LIST_SIZE)
            .putInt(Limits.HEADER_BYTES)
            .array();
    frame(Frames.SETTINGS, 0, 0, settings, 0, settings.length);
    number(Frames.WINDOW_UPDATE, 0, Frames.OWN_WINDOW - Frames.DEFAULT_WINDOW);
  }

  void frame(int type, int flags, int stream, byte[] payload, int from, int length) {
    header[1] = (byte) (length >> 8);
    header[2] = (byte) length;
    header[3] = (byte) type;
    header[4] = (byte) flags;
    header[5] = (byte) (stream >> 24);
    header[6] = (byte) (stream >> 16);
    header[7] = (byte) (stream >> 8);
    header[8] = (byte) stream;
    out.write(header);
    out.write(payload, from, length);
  }

  /** Adds a frame whose payload is one number. */
  void number(int type, int stream, int value) {
    frame(type, 0, stream, ByteBuffer.allocate(4).putInt(value).array(), 0, 4);
  }

  void headers(int stream, Bytes block, boolean last) {
    for (int at = 0; at < block.size(); at += Frames.MAX_PAYLOAD) {
      int length = Math.min(Frames.MAX_PAYLOAD, block.size() - at);
      int flags =
          (at == 0 && last ? Frames.END_STREAM : 0)
              | (at + length == block.size() ? Frames.END_HEADERS : 0);
      frame(
          at == 0 ? Frames.HEADERS : Frames.CONTINUATION, flags, stream, block.array(), at, length);
    }
  }

  /** Adds a GOAWAY frame with last stream 0 and NO_ERROR. */
  void goAway() {
    frame(Frames.GOAWAY, 0, 0, new byte[8], 0, 8);
  }

  int pendingBytes() {
    return out.size();
  }

  void flush() {
    if (out.size() > 0) {
      directWriter.write(out);
      out.truncate(0);
    }
  }

  /** Drops the buffer if an upload has enlarged it and it is now empty. */
  void shrink() {
    if (out.size() == 0 && out.array().length > 2 * Frames.MAX_PAYLOAD) {
      out = new Bytes(1024);
    }
  }
}
