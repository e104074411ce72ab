package dev.sortie.internal.codec;

import dev.sortie.hit.Hit;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Reads the records of one stream. */
public interface Decoder {
  /**
   * Returns the next hit, or null at the end.
   *
   * @throws Damage for a bad record; the next call reads on after it
   */
  @Nullable Hit next() throws IOException;
}
