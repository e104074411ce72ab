package dev.sortie.internal.codec;

import dev.sortie.hit.Hit;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Reads hits from one stream, in one encoding. */
public interface Decoder {
  /**
   * Returns the next hit, or null at the end.
   *
   * @throws DamagedRecordException for a bad record; the next call reads on after it
   */
  @Nullable Hit next() throws IOException;
}
