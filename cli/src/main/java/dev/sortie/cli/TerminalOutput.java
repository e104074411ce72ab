package dev.sortie.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sortie.internal.text.Bytes;
import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.OutputStream;

/**
 * The standard output when it is a terminal. Erases an attack's progress line, which shares the
 * screen, before the data that starts a line.
 */
final class TerminalOutput extends FilterOutputStream {
  private final byte[] eraseLine;
  private boolean atLineStart = true;

  TerminalOutput(OutputStream terminal, String eraseLine) {
    super(terminal);
    this.eraseLine = eraseLine.getBytes(UTF_8);
  }

  /** Erases and writes in one call, so that the progress line cannot be drawn again in between. */
  @Override
  public void write(byte[] bytes, int offset, int length) throws IOException {
    Bytes all = new Bytes(eraseLine.length + length);
    all.write(eraseLine, 0, atLineStart ? eraseLine.length : 0);
    all.write(bytes, offset, length);
    atLineStart = length == 0 ? atLineStart : bytes[offset + length - 1] == '\n';
    all.moveTo(out);
  }
}
