package dev.sortie.command;

import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.Map;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;

/**
 * A command's access to its process: standard streams, terminal, signals, environment and cores.
 */
public interface Shell {
  /** The standard streams. */
  enum Stream {
    IN,
    OUT,
    ERR
  }

  /** The standard input. */
  InputStream stdin();

  /** The standard output, unbuffered. */
  OutputStream stdout();

  /** The file behind a standard stream, by which to tell whether two names are one file. */
  @Nullable Path file(Stream stream);

  /** Whether a stream is a terminal. */
  boolean isTerminal(Stream stream);

  /** Prints a line on the standard error, with control characters made harmless. */
  void warn(String message);

  /** Prints a question on the standard error, and leaves the cursor behind it. */
  void prompt(String question);

  /** Shows a line on the terminal until the next takes its place; an empty one removes it. */
  void status(String line);

  /**
   * Returns the terminal behind stdout for drawing on, or null if there is none or it cannot be
   * drawn on.
   */
  @Nullable Screen screen();

  /** Sets what Ctrl-C and SIGTERM do. The handler is told how many there have been. */
  void onInterrupt(IntConsumer handler);

  /** The environment's variables. */
  Map<String, String> environment();

  /** How many cores a command may use. */
  int cpus();

  /** Changes how many cores a command may use. */
  void useCpus(int count);
}
