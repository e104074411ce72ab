package dev.sortie.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.sortie.command.Exit;
import dev.sortie.command.Screen;
import dev.sortie.command.Shell;
import dev.sortie.internal.text.Printable;
import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.IntConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The {@link Shell} of the real process. Java 17 cannot tell which streams are terminals, so the
 * launcher says so in a system property.
 */
final class ProcessShell implements Shell {
  /** Erases the line that an attack's progress may be on, whichever process drew it. */
  private static final String ERASE_LINE = "\r\u001b[K";

  /** How long a command has to wind up after a second Ctrl-C, should its output be blocked. */
  private static final long FORCED_EXIT_MILLIS = 2000;

  private final String terminals = System.getProperty("sortie.terminals", "");
  private final boolean escapes = !"dumb".equals(System.getenv("TERM"));
  private final OutputStream err = new FileOutputStream(FileDescriptor.err);
  private final AtomicInteger interrupts = new AtomicInteger();
  private volatile @Nullable FullScreen screen;
  private int cpus = Runtime.getRuntime().availableProcessors();

  @Override
  public InputStream stdin() {
    return new FileInputStream(FileDescriptor.in);
  }

  @Override
  public OutputStream stdout() {
    OutputStream out = new FileOutputStream(FileDescriptor.out);
    return isTerminal(Stream.OUT) ? new TerminalOutput(out, escapes ? ERASE_LINE : "") : out;
  }

  @Override
  public Path file(Stream stream) {
    return Path.of("/dev/fd/" + stream.ordinal());
  }

  @Override
  public boolean isTerminal(Stream stream) {
    return terminals.contains(Integer.toString(stream.ordinal()));
  }

  @Override
  public void warn(String message) {
    FullScreen shown = screen;
    if (shown != null && shown.defers(() -> warn(message))) {
      return;
    }
    toStderr(
        (isTerminal(Stream.ERR) && escapes ? ERASE_LINE : "")
            + "sortie: "
            + Printable.of(message)
            + "\n");
  }

  /**
   * The line is drawn without wrapping and the cursor goes back to its start, so that whatever is
   * printed next takes its place.
   */
  @Override
  public void status(String line) {
    if (escapes) {
      toStderr(
          ERASE_LINE + (line.isEmpty() ? "" : "\u001b[?7l" + Printable.of(line) + "\u001b[?7h\r"));
    }
  }

  @Override
  public @Nullable Screen screen() {
    screen = escapes && isTerminal(Stream.OUT) ? new FullScreen() : null;
    return screen;
  }

  @Override
  public void prompt(String question) {
    toStderr(Printable.of(question));
  }

  private void toStderr(String text) {
    try {
      err.write(text.getBytes(UTF_8));
    } catch (IOException e) {
      // There is nowhere left to say so.
    }
  }

  @Override
  public void onInterrupt(IntConsumer handler) {
    Signals.handle(
        List.of("INT", "TERM"),
        () -> {
          int count = interrupts.incrementAndGet();
          handler.accept(count);
          if (count == 2) {
            // Waiting here blocks nothing, since each signal has a thread of its own.
            LockSupport.parkNanos(MILLISECONDS.toNanos(FORCED_EXIT_MILLIS));
            Runtime.getRuntime().halt(Exit.FORCED);
          }
        });
  }

  @Override
  public Map<String, String> environment() {
    return System.getenv();
  }

  @Override
  public int cpus() {
    return cpus;
  }

  @Override
  public void useCpus(int count) {
    cpus = count;
  }
}
