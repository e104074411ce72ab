package dev.sortie.internal.codec;

import dev.sortie.hit.Hit;
import dev.sortie.internal.text.Lookahead;
import java.io.EOFException;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;

/** Unpacks gzip of any number of members. A stream that is cut off yields what it has. */
final class Gunzip extends InputStream {
  private final InputStream packed;
  private @Nullable GZIPInputStream unpacked;
  private boolean cut;
  private boolean cutReported;

  Gunzip(Lookahead source) {
    packed =
        new FilterInputStream(source) {
          // GZIPInputStream looks for a further member only if this is positive, and on a pipe it
          // is
          // zero whenever the writer is slow.
          @Override
          public int available() throws IOException {
            return source.peek(1).length;
          }
        };
  }

  /** Makes a decoder report the cut even when it falls between two records. */
  Decoder noticingCut(Decoder decoder) {
    return () -> {
      try {
        Hit hit = decoder.next();
        if (hit == null && cut && !cutReported) {
          throw Damage.cutOffAt("the gzip stream");
        }
        return hit;
      } catch (Damage damage) {
        cutReported |= damage.isCutOff();
        throw damage;
      }
    };
  }

  @Override
  public int read() throws IOException {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
  }

  @Override
  public int read(byte[] into, int offset, int length) throws IOException {
    if (cut) {
      return -1;
    }
    try {
      if (unpacked == null) {
        unpacked = new GZIPInputStream(packed, 64 << 10);
      }
      return unpacked.read(into, offset, length);
    } catch (EOFException e) {
      cut = true;
      return -1;
    } catch (ZipException e) {
      throw new IOException("the gzip stream is damaged: " + e.getMessage(), e);
    }
  }
}
