package dev.sortie.internal.protocol.stream;

import dev.sortie.internal.engine.output.Sink;
import dev.sortie.internal.text.Bytes;
import java.io.IOException;
import java.util.zip.DataFormatException;
import java.util.zip.Inflater;
import org.jspecify.annotations.Nullable;

/** Unpacks gzip or deflate piece by piece, as it arrives. */
final class Inflating implements Unpacker {
  private static final int GZIP_HEAD = 10;
  private static final int GZIP_TAIL = 8;
  private static final int LONGEST_HEAD = 128 << 10;

  private final String coding;
  private final Bytes head = new Bytes(0);
  private @Nullable Inflater inflater;
  private int tailLeft;

  Inflating(String coding) {
    this.coding = coding;
  }

  @Override
  public void add(byte[] bytes, int offset, int length, Sink sink) throws IOException {
    byte[] out = new byte[2048];
    try {
      for (int at = offset, end = offset + length; at < end; ) {
        if (tailLeft > 0) {
          tailLeft--;
          at++;
        } else if (inflater == null) {
          // Some servers leave zlib's wrapper off deflate.
          inflater = coding.equals("gzip") ? null : new Inflater((bytes[at] & 0x8f) != 8);
          if (inflater == null) {
            head.write(bytes[at++]);
            inflater = afterHead();
          }
        } else {
          inflater.setInput(bytes, at, end - at);
          for (int count; (count = inflater.inflate(out)) > 0; ) {
            if (!sink.take(out, 0, count)) {
              return;
            }
          }
          at = inflater.finished() ? end - inflater.getRemaining() : end;
          if (inflater.needsDictionary()) {
            throw new DataFormatException();
          } else if (inflater.finished()) {
            // A server may send each event as a gzip member of its own.
            tailLeft = coding.equals("gzip") ? GZIP_TAIL : Integer.MAX_VALUE;
            close();
          }
        }
      }
    } catch (DataFormatException e) {
      throw new IOException("the response body is not valid " + coding, e);
    }
  }

  /** Returns an inflater once the header is whole, as RFC 1952 has it. */
  private @Nullable Inflater afterHead() throws DataFormatException {
    byte[] bytes = head.array();
    if (head.size() < 2) {
      return null;

    } else if (bytes[0] != 0x1f || bytes[1] != (byte) 0x8b || head.size() > LONGEST_HEAD) {
      throw new DataFormatException();
    } else if (head.size() < GZIP_HEAD) {
      return null;
    }
    int flags = bytes[3];
    int at = GZIP_HEAD;
    at +=
        (flags & 4) == 0
            ? 0
            : head.size() < at + 2 ? 2 : 2 + (bytes[at] & 0xff) + ((bytes[at + 1] & 0xff) << 8);
    for (int strings = Integer.bitCount(flags & 24); strings > 0; strings--, at++) {
      while (at < head.size() && bytes[at] != 0) {
        at++;
      }
    }
    return at + (flags & 2) > head.size() ? null : new Inflater(true);
  }

  @Override
  public void close() {
    if (inflater != null) {
      inflater.end();
      inflater = null;
    }
    head.truncate(0);
  }
}
