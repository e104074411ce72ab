package dev.sortie.internal.target;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;

/** Reads request bodies, which are held in memory. */
public final class Bodies {
  private Bodies() {}

  /** Returns the bytes of a file, or refuses one that does not fit. */
  public static byte[] read(Path path) throws IOException {
    int limit = (int) Math.min(1 << 30, Runtime.getRuntime().maxMemory() / 4);
    try (InputStream in = Files.newInputStream(path)) {
      if (Files.size(path) <= limit) {
        byte[] body = in.readNBytes(limit);
        if (in.read() < 0) {
          return body;
        }
      }
    }
    throw new IOException("it is larger than the limit of " + (limit >> 20) + " MiB");
  }
}
