package dev.sortie.command;

import static java.util.Objects.requireNonNull;

import dev.sortie.internal.text.Printable;
import java.io.UncheckedIOException;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Ends a command early, with an exit code and at most one line for the user. */
public final class Exit extends RuntimeException {
  public static final int DONE = 0;
  public static final int FAILED = 1;
  public static final int USAGE = 2;
  public static final int REJECTED = 3;
  public static final int FORCED = 130;

  private static final long serialVersionUID = 1;

  public final int code;

  private Exit(int code, @Nullable String message) {
    super(message);
    this.code = code;
  }

  /** The job cannot be done. */
  public static Exit failed(String message) {
    return new Exit(FAILED, message);
  }

  /** The command line is wrong. */
  public static Exit usage(String message) {
    return new Exit(USAGE, message);
  }

  /** The process that reads the output has closed the pipe, which is no failure. */
  static Exit readerLeft() {
    return new Exit(DONE, null);
  }

  /** Interprets a flag's value, and turns an IllegalArgumentException into wrong usage. */
  public static <T> T checking(String flag, Object value, Supplier<T> interpret) {
    try {
      return interpret.get();
    } catch (IllegalArgumentException e) {
      throw usage(flag + " " + Printable.quote(value.toString()) + ": " + e.getMessage());
    }
  }

  /**
   * Prints a result whose exit code still counts if its reader has left, as under {@code | head
   * -1}.
   */
  public static void evenIfReaderLeft(Runnable print) {
    try {
      print.run();
    } catch (Exit exit) {
      if (exit.code != DONE) {
        throw exit;
      }
    }
  }

  /**
   * Runs a task that uses the library, which refuses a wrong test and an unusable file by these two
   * exceptions.
   */
  public static int onFault(Callable<Integer> task) throws Exception {
    try {
      return task.call();
    } catch (IllegalArgumentException e) {
      throw usage(String.valueOf(e.getMessage()));
    } catch (UncheckedIOException e) {
      throw failed(String.valueOf(requireNonNull(e.getCause()).getMessage()));
    }
  }
}
