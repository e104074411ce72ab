package dev.sortie.internal.target.replay;

import dev.sortie.internal.spec.plan.InputFault;
import dev.sortie.internal.text.Printable;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * A temporary file without a name, which is appended to and read by any thread. It is gone with its
 * last user.
 */
final class ScratchFile {
  private final RandomAccessFile file;
  private long size;

  ScratchFile() {
    try {
      Path path = Files.createTempFile("sortie-replay", "");
      file = new RandomAccessFile(path.toFile(), "rw");
      Files.delete(path);
    } catch (IOException e) {
      throw failure(e);
    }
  }

  private static UncheckedIOException failure(IOException cause) {
    return InputFault.of(
        "-replay sorts its log in "
            + System.getProperty("java.io.tmpdir")
            + ": "
            + Printable.cause(cause));
  }

  synchronized long size() {
    return size;
  }

  /** Appends what has been put into a buffer, and clears that. */
  synchronized void append(ByteBuffer buffer) {
    try {
      file.seek(size);
      file.write(buffer.array(), buffer.arrayOffset(), buffer.position());
      size += buffer.position();
      buffer.clear();
    } catch (IOException e) {
      throw failure(e);
    }
  }

  /**
   * Fills the rest of a buffer from a position on, but not past an end, and returns how much that
   * was.
   */
  synchronized int read(ByteBuffer into, long from, long end) {
    int length = (int) Math.min(into.remaining(), end - from);
    try {
      file.seek(from);
      file.readFully(into.array(), into.arrayOffset() + into.position(), length);
      into.position(into.position() + length);
      return length;
    } catch (IOException e) {
      throw failure(e);
    }
  }
}
