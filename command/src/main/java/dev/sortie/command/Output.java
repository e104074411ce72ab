package dev.sortie.command;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.sortie.codec.Encoding;
import dev.sortie.internal.text.Printable;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Arrays;
import java.util.Locale;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/**
 * The file that a command writes, or its standard output. It comes from {@link CommandFiles}. A
 * file is overwritten only when there is something to write. A failure to write is an {@link Exit}.
 */
public final class Output extends OutputStream {
  private final Shell shell;
  private final String flag;
  private final String name;
  private final boolean standard;
  private @Nullable OutputStream stream;
  private boolean escapesControls;

  Output(Shell shell, String flag, String name) {
    this.shell = shell;
    this.flag = flag;
    standard = namesStdout(name);
    this.name = standard ? "stdout" : name;
  }

  /** Prints text for a command that reads and writes no file. */
  public static void print(Shell shell, String text) {
    new Output(shell, "stdout", "stdout").print(text);
  }

  /** Whether a name stands for the standard output. */
  public static boolean namesStdout(String name) {
    return name.equals("stdout") || name.equals("-");
  }

  /** Whether it is the standard output. */
  public boolean isStandard() {
    return standard;
  }

  @Nullable Path file() {
    return standard ? shell.file(Shell.Stream.OUT) : Path.of(name);
  }

  void checkWritable() {
    if (standard) {
      return;
    }
    Path file = Path.of(name).toAbsolutePath();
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

  /**
   * Whether it is a file of its own, and not a device, a pipe or a stream that the shell opened.
   */
  private boolean isOrdinaryFile() {
    Path file = Path.of(name);
    return !standard && (Files.isRegularFile(file) || !Files.exists(file)) && !isShellStream();
  }

  /** Whether its name is one such as {@code /dev/stderr}, for a stream that the shell opened. */
  private boolean isShellStream() {
    Path file = Path.of(name).toAbsolutePath().normalize();
    return file.startsWith("/dev/fd")
        || file.startsWith("/proc")
        || file.toString().startsWith("/dev/std");
  }

  /**
   * Whether it needs its file to itself. A device, or a stream that the shell opened, can take one
   * output after another.
   */
  boolean overwrites() {
    return standard || isOrdinaryFile();
  }

  /** Removes what the file holds from an earlier time. A device or a pipe is left alone. */
  public void discardEarlier() {
    Path file = Path.of(name);
    if (!isOrdinaryFile() || !Files.exists(file)) {
      return;
    }
    try {
      // Emptying comes first, for a link's target and for a mounted file, which cannot be deleted.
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

  /**
   * Writes a whole document and closes the output. A file then holds all of the document or none of
   * it, even if the disk fills up or the process is killed.
   */
  public void replaceWith(String document) {
    if (isOrdinaryFile() && renameIntoPlace(document)) {
      return;
    }
    try {
      print(document);
      close();
    } catch (Exit failure) {
      discardEarlier();
      throw failure;
    }
  }

  /**
   * Returns false if the file must be written in place: it is mounted, its folder is closed, or it
   * has another name or owner that a new file would lose.
   */
  private boolean renameIntoPlace(String document) {
    Path draft = null;
    boolean isWriting = false;
    try {
      Path file = CommandFiles.destination(Path.of(name));
      String unique = Long.toHexString(new SplittableRandom().nextLong());
      draft = Files.createFile(file.resolveSibling(".sortie-" + unique + ".tmp"));
      if (Files.exists(file)) {
        if (!Files.getAttribute(file, "unix:nlink").equals(1)
            || !Files.getOwner(file).equals(Files.getOwner(draft))) {
          Files.delete(draft);
          return false;
        }
        Files.setPosixFilePermissions(draft, Files.getPosixFilePermissions(file));
      }
      isWriting = true;
      Files.write(draft, document.getBytes(UTF_8));
      isWriting = false;
      Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
      return true;
    } catch (IOException | UnsupportedOperationException e) {
      if (draft != null) {
        draft.toFile().delete();
      }
      if (isWriting && e instanceof IOException cause) {
        throw failure(Printable.cause(cause));
      }
      return false;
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
        stream = standard ? shell.stdout() : openByName();
      }
      return stream;
    } catch (IOException e) {
      throw failure(Printable.cause(e));
    }
  }

  /**
   * Opening {@code /dev/stderr} anew would give it a position of its own, so with {@code >log 2>&1}
   * the report would be written over it.
   */
  private OutputStream openByName() throws IOException {
    FileDescriptor own = ownDescriptor();
    return own != null ? new FileOutputStream(own) : new FileOutputStream(name, isShellStream());
  }

  private @Nullable FileDescriptor ownDescriptor() {
    return switch (name) {
      case "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1" -> FileDescriptor.out;
      case "/dev/stderr", "/dev/fd/2", "/proc/self/fd/2" -> FileDescriptor.err;
      default -> null;
    };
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
      if (stream != null && !standard && ownDescriptor() == null) {
        stream.close();
      }
    } catch (IOException e) {
      throw failure(Printable.cause(e));
    }
  }

  /** Names it by its flag and its file, for messages. */
  @Override
  public String toString() {
    return standard ? "stdout" : flag + " " + Printable.quote(name);
  }
}
