package dev.sortie.command;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.sortie.codec.Encoding;
import dev.sortie.internal.text.Printable;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collection;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * The file that a command writes, or its standard output. A file is checked at once and overwritten
 * only when there is something to write. A failure to write is an {@link Exit}.
 */
public final class Output extends OutputStream {
  private final Shell shell;
  private final String name;
  private final boolean standard;
  private @Nullable OutputStream stream;
  private boolean escapesControls;

  /** {@code stdout} and {@code -} name the standard output. No input may be the same file. */
  public Output(Shell shell, String name, Collection<Path> inputs) {
    this.shell = shell;
    standard = name.equals("stdout") || name.equals("-");
    this.name = standard ? "stdout" : name;
    Path file = standard ? shell.file(Shell.Stream.OUT) : Path.of(name);
    if (file != null && Files.isRegularFile(file)) {
      for (Path input : inputs) {
        if (isSame(file, input)) {
          throw Exit.usage(
              (standard ? "stdout" : "-output " + Printable.quote(name))
                  + " is also an input; write to another file");
        }
      }
    }
    if (!standard) {
      checkWritable(Path.of(name).toAbsolutePath());
    }
  }

  private static boolean isSame(Path a, Path b) {
    try {
      return Files.isSameFile(a, b);
    } catch (IOException e) {
      return false;
    }
  }

  private void checkWritable(Path file) {
    Path folder = requireNonNullElse(file.getParent(), file);
    if (Files.isDirectory(file)) {
      throw failure("is a directory");
    } else if (!Files.isDirectory(folder)) {
      throw failure("no such directory");
    } else if (!Files.isWritable(Files.exists(file) ? file : folder)) {
      throw failure("permission denied");
    }
  }

  private Exit failure(String cause) {
    return Exit.failed("cannot write " + name + ": " + cause);
  }

  /** Removes what the file holds from an earlier time. A device or a pipe is left alone. */
  public void discardEarlier() {
    Path file = Path.of(name).toAbsolutePath().normalize();
    if (standard
        || !Files.isRegularFile(file)
        || file.startsWith("/dev/fd")
        || file.startsWith("/proc")
        || file.toString().startsWith("/dev/std")) {
      return;
    }
    try {
      // Emptied first, for a link's target and for a file that cannot be unlinked, such as a
      // mounted one.
      Files.write(file, new byte[0]);
    } catch (IOException e) {
      throw failure(Printable.cause(e));
    }
    try {
      if (!Files.isSymbolicLink(file)) {
        Files.delete(file);
      }
    } catch (IOException e) {
      // It is empty, which is enough.
    }
  }

  /** Whether a person is looking at it. */
  public boolean isTerminal() {
    return standard && shell.isTerminal(Shell.Stream.OUT);
  }

  /**
   * Refuses an encoding that would garble a terminal. CSV has no escapes of its own, so on a
   * terminal its control characters are replaced.
   */
  public void checkSuits(String flag, Encoding encoding) {
    escapesControls = isTerminal() && (encoding == Encoding.CSV || encoding == Encoding.CSV_WIDE);
    if (isTerminal() && (encoding == Encoding.GOB || encoding == Encoding.MSGPACK)) {
      throw Exit.usage(
          flag
              + " "
              + encoding.name().toLowerCase(Locale.ROOT)
              + " is binary, and stdout is a terminal; use -output or a pipe");
    }
  }

  /** Opens it, if that has not happened yet. */
  public OutputStream open() {
    try {
      if (stream == null) {
        stream = standard ? shell.stdout() : new FileOutputStream(name);
      }
      return stream;
    } catch (IOException e) {
      throw failure(Printable.cause(e));
    }
  }

  /** Writes text as UTF-8. */
  public void print(String text) {
    byte[] bytes = text.getBytes(UTF_8);
    write(bytes, 0, bytes.length);
  }

  @Override
  public void write(int value) {
    write(new byte[] {(byte) value}, 0, 1);
  }

  @Override
  public void write(byte[] bytes, int offset, int length) {
    try {
      if (escapesControls) {
        String[] lines = new String(bytes, offset, length, UTF_8).split("\n", -1);
        Arrays.setAll(lines, i -> Printable.of(lines[i]));
        open().write(String.join("\n", lines).getBytes(UTF_8));
      } else if (length > 0) {
        open().write(bytes, offset, length);
      }
    } catch (IOException e) {
      String cause = Printable.cause(e);
      throw cause.contains("broken pipe") || cause.contains("connection reset")
          ? Exit.readerLeft()
          : failure(cause);
    }
  }

  /** Opens it, so that an attack overwrites its file just when it is sure to start. */
  @Override
  public void flush() {
    open();
  }

  @Override
  public void close() {
    try {
      if (stream != null && !standard) {
        stream.close();
      }
    } catch (IOException e) {
      throw failure(Printable.cause(e));
    }
  }
}
