package dev.sortie.command;

import dev.sortie.internal.text.Lookahead;
import dev.sortie.internal.text.Printable;
import dev.sortie.internal.text.TextFile;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** A file that a command reads, or its standard input. */
public final class Input {
  private final Shell shell;
  private final String name;
  private final boolean standard;
  private @Nullable InputStream opened;

  /** {@code stdin} and {@code -} name the standard input. */
  public Input(Shell shell, String name) {
    this.shell = shell;
    standard = name.equals("stdin") || name.equals("-");
    this.name = standard ? "stdin" : name;
  }

  /** Whether reading it would wait for someone to type. */
  public boolean isTerminal() {
    return standard && shell.isTerminal(Shell.Stream.IN);
  }

  boolean isStandard() {
    return standard;
  }

  /** The file, if there is one. */
  public @Nullable Path file() {
    return standard ? shell.file(Shell.Stream.IN) : Path.of(name);
  }

  /** Whether all of it is there already, as opposed to a pipe that may be written for long. */
  boolean isRegularFile() {
    Path file = file();
    return file != null && Files.isRegularFile(file);
  }

  /**
   * Fails now if opening would fail later. Opening a pipe to find out would wait for its writer.
   */
  void check() {
    if (!standard && (Files.isDirectory(Path.of(name)) || !Files.isReadable(Path.of(name)))) {
      try {
        open().close();
      } catch (IOException e) {
        throw failure(e);
      }
    }
  }

  /** Opens it. */
  public InputStream open() throws IOException {
    return opened != null ? opened : standard ? shell.stdin() : new FileInputStream(name);
  }

  /** Returns its first bytes, which {@link #open} then yields again, from a pipe too. */
  public byte[] peek(int count) throws IOException {
    Lookahead in = new Lookahead(open(), count);
    opened = in;
    return in.peek(count);
  }

  /** Reads all of a small text file, in whichever encoding an editor saved it. */
  public String text() {
    try (InputStream in = open()) {
      return TextFile.read(in, notice -> shell.warn(name + ": " + notice));
    } catch (IOException e) {
      throw failure(e);
    }
  }

  /** Returns the exit for a failure to read it. */
  public Exit failure(IOException cause) {
    return Exit.failed(name + ": " + Printable.cause(cause));
  }

  @Override
  public String toString() {
    return name;
  }
}
