package dev.sortie.internal.codec;

import dev.sortie.hit.Hit;
import dev.sortie.internal.Limits;
import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import org.jspecify.annotations.Nullable;

/** Reads hits from a binary encoding in which each record is prefixed with its length. */
abstract class FramedDecoder implements Decoder {
  private final InputStream in;
  private long records;
  private boolean lost;

  FramedDecoder(InputStream in) {
    this.in = new BufferedInputStream(in, 64 << 10);
  }

  /** Reads the rest of a length prefix, whose first byte is given; negative if it is not valid. */
  abstract long length(int first, DataInputStream rest) throws IOException;

  /**
   * Returns the hit in a frame, or null for a frame of another kind. An IllegalArgumentException
   * gives the cause of damage.
   */
  abstract @Nullable Hit parse(byte[] frame) throws IOException;

  @Override
  public final @Nullable Hit next() throws IOException {
    if (lost) {
      throw new IOException(
          "nothing can be read after record " + records + ", whose length is damaged");
    }
    for (int first = in.read(); first >= 0; first = in.read()) {
      try {
        Hit hit = parse(frame(first));
        if (hit != null) {
          records++;
          return hit;
        }
      } catch (EOFException e) {
        throw DamagedRecordException.cutOffAt("record " + ++records);
      } catch (IllegalArgumentException e) {
        throw DamagedRecordException.at("record " + ++records, e.getMessage());
      }
    }
    return null;
  }

  private byte[] frame(int first) throws IOException {
    long length = length(first, new DataInputStream(in));
    if (length <= 0 || length > Limits.RECORD_BYTES) {
      lost = true;
      throw new IllegalArgumentException(
          "its length is not between 1 byte and the limit of 64 MiB");
    }
    byte[] frame = in.readNBytes((int) length);
    if (frame.length < length) {
      // A whole record within what is left means that the length is wrong, and not that the
      // input was cut; calling it a cut would drop the records behind it with a mere warning.
      lost = holdsWholeRecord(frame);
      if (lost) {
        throw new IllegalArgumentException("its length reaches past the end of the input");
      }
      throw new EOFException();
    }
    return frame;
  }

  /** Whether the bytes of an incomplete last frame hold a whole record with more after it. */
  abstract boolean holdsWholeRecord(byte[] start) throws IOException;
}
