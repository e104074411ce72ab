package dev.sortie.codec;

import dev.sortie.hit.Hit;
import dev.sortie.internal.codec.DamagedRecordException;
import dev.sortie.internal.codec.Decoder;
import dev.sortie.internal.codec.Detection;
import dev.sortie.internal.sink.Detail;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import org.jspecify.annotations.Nullable;

/**
 * Reads hits from a stream in any {@link Encoding}, gzip-compressed or not, in flat memory. The
 * encoding is detected from the content. For one thread.
 */
public final class HitReader implements Closeable {
  private final InputStream in;
  private @Nullable Decoder decoder;

  private HitReader(InputStream in) {
    this.in = in;
  }

  /** Returns a reader, which closes the stream when it is closed. */
  public static HitReader of(InputStream in) {
    return new HitReader(in);
  }

  /**
   * Returns the next hit, or null at the end.
   *
   * @throws BadRecordException if a record is damaged or cut off; the next call reads on after it
   * @throws IOException if the stream fails or does not hold hits
   */
  public @Nullable Hit read() throws IOException {
    try {
      if (decoder == null) {
        decoder = Detection.decoderFor(in, Detail.WHOLE);
      }
      return decoder.next();
    } catch (DamagedRecordException damage) {
      throw new BadRecordException(damage.getMessage(), damage.isCutOff());
    }
  }

  @Override
  public void close() throws IOException {
    in.close();
  }
}
