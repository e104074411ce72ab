package dev.sortie.internal.codec;

import dev.sortie.hit.Hit;
import java.io.IOException;
import java.io.InputStream;
import java.util.zip.ZipException;

/**
 * Unpacks a file of results that is in gzip. A file that is cut off yields what it has. Anything
 * else after the last member is an error, where GZIPInputStream would silently drop it, and the
 * hits in it.
 */
final class Gunzip extends InputStream {
  private final InputStream source;
  private final byte[] packed = new byte[64 << 10];
  private final Inflating inflating = Inflating.gzip();
  private boolean ended;

  private boolean cutReported;

  Gunzip(InputStream source) {
    this.source = source;
  }

  /**
   * Wraps a decoder so that it reports a cut-off gzip stream even when the cut falls between two
   * records.
   */
  Decoder noticingCut(Decoder decoder) {
    return () -> {
      try {
        Hit hit = decoder.next();
        if (hit == null && ended && !inflating.isWhole() && !cutReported) {
          throw DamagedRecordException.cutOffAt("the gzip stream");
        }
        return hit;
      } catch (DamagedRecordException damaged) {
        cutReported |= damaged.isCutOff();
        throw damaged;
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
    try {
      while (!ended) {
        int count = inflating.read(into, offset, length);
        if (count >= 0) {
          return count;
        }
        int added = source.read(packed);
        if (added < 0) {
          ended = true;
          inflating.close();
        } else {
          inflating.add(packed, 0, added);
        }
      }
      return -1;
    } catch (ZipException e) {
      throw new IOException(
          "the gzip stream is damaged, or other data follows it; give each file by its name", e);
    }
  }
}
