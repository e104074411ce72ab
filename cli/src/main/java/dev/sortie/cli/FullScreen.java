package dev.sortie.cli;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sortie.command.Screen;
import java.io.File;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Draws on the terminal's alternate screen. The cursor stays visible, so that suspending the
 * process cannot leave it hidden.
 */
final class FullScreen implements Screen {
  private static final String ENTER = "\u001b[?1049h";
  private static final String LEAVE = "\u001b[0m\u001b[?7h\u001b[?1049l";

  private final OutputStream out = new FileOutputStream(FileDescriptor.out);
  private final List<Runnable> deferred = new ArrayList<>();
  private volatile int columns = 80;
  private volatile int rows = 24;
  private boolean shown;
  private boolean closed;

  FullScreen() {
    measure();
    Signals.handle(List.of("WINCH"), this::measure);
    // Restores the terminal on SIGHUP, when no finally block runs.
    Runtime.getRuntime().addShutdownHook(new Thread(this::close));
  }

  /** Gets the terminal's size from stty, since Java cannot ask for it. */
  private void measure() {
    try {
      Process stty =
          new ProcessBuilder("stty", "size")
              .redirectInput(new File("/dev/tty"))
              .redirectError(ProcessBuilder.Redirect.DISCARD)
              .start();
      Matcher size =
          Pattern.compile("([1-9]\\d{0,3}) ([1-9]\\d{0,3})")
              .matcher(new String(stty.getInputStream().readAllBytes(), US_ASCII));
      if (size.lookingAt()) {
        rows = Integer.parseInt(size.group(1));
        columns = Integer.parseInt(size.group(2));
      }
    } catch (IOException e) {
      // The usual 80 by 24 will do.
    }
  }

  @Override
  public int columns() {
    return columns;
  }

  @Override
  public int rows() {
    return rows - 1;
  }

  @Override
  public synchronized void draw(List<String> lines) {
    if (closed) {
      return;
    }
    StringBuilder frame = new StringBuilder(shown ? "" : ENTER).append("\u001b[?7l");
    shown = true;
    int height = rows();
    for (int row = 0; row < height; row++) {
      frame
          .append("\u001b[")
          .append(row + 1)
          .append(";1H\u001b[K")
          .append(row < lines.size() ? lines.get(row) : "");
    }
    write(frame.append("\u001b[?7h\u001b[").append(height + 1).append(";1H").toString());
  }

  /**
   * Holds a message back until this screen closes, since it would vanish with the screen. Returns
   * false, and holds nothing, if the screen is not shown.
   */
  synchronized boolean defers(Runnable message) {
    return shown && deferred.add(message);
  }

  @Override
  public synchronized void close() {
    closed = true;
    if (shown) {
      shown = false;
      write(LEAVE);
      deferred.forEach(Runnable::run);
    }
  }

  private void write(String text) {
    try {
      out.write(text.getBytes(UTF_8));
    } catch (IOException e) {
      // The terminal is gone, and the report's own write will say so.
    }
  }
}
