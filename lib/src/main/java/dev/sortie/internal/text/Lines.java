package dev.sortie.internal.text;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.sortie.internal.Limits;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;

/**
 * Splits a stream into lines at LF, CRLF or CR without copying. Drops a byte-order mark that starts
 * a line, since concatenated files have one each. Never waits for more input than the line needs.
 */
public final class Lines {
  private final InputStream in;
  private byte[] buffer = new byte[64 << 10];

  /**
   * The bytes of the last read as a string, since String.indexOf is the JVM's only vectorised
   * search.
   */
  private String lastRead = "";

  private int lastReadAt;
  private int nextCr;
  private int nextLf;
  private int filled;
  private int next;
  private int start;
  private int end;
  private long number;
  private byte terminator;
  private boolean afterLineFeedOfPair;
  private boolean ended;

  /** A line is longer than {@link Limits#RECORD_BYTES}. Reading on starts within that line. */
  public static final class TooLongException extends IOException {
    private static final long serialVersionUID = 1;

    TooLongException() {
      super("the line is longer than the limit of 64 MiB");
    }
  }

  /** Reads from a stream of UTF-8. */
  public Lines(InputStream in) {
    this.in = in;
  }

  /** Moves to the next line; false at the end of the input. */
  public boolean next() throws IOException {
    afterLineFeedOfPair = false;
    if (terminator == '\r' && (next < filled || fill()) && buffer[next] == '\n') {
      next++;
      afterLineFeedOfPair = true;
    }
    terminator = 0;
    int length = 0;
    while (true) {
      length = endOfLine(next + length) - next;
      if (length > Limits.RECORD_BYTES) {
        next += length;
        throw new TooLongException();
      } else if (next + length < filled) {
        terminator = buffer[next + length];
        break;
      } else if (!fill()) {
        if (length == 0) {
          return false;
        }
        break;
      }
    }
    start = next;
    end = start + length;
    next = terminator == 0 ? end : end + 1;
    number++;
    if (length >= 3
        && buffer[start] == (byte) 0xef
        && buffer[start + 1] == (byte) 0xbb
        && buffer[start + 2] == (byte) 0xbf) {
      start += 3;
    }
    return true;
  }

  /** Returns the index of the next terminator, or the end of what has been read. */
  private int endOfLine(int from) {
    int at = Math.max(0, from - lastReadAt);
    if (nextCr < at) {
      nextCr = indexOf('\r', at);
    }
    if (nextLf < at) {
      nextLf = indexOf('\n', at);
    }
    return lastReadAt + Math.min(nextCr, nextLf);
  }

  private int indexOf(char terminating, int from) {
    int found = lastRead.indexOf(terminating, from);
    return found < 0 ? lastRead.length() : found;
  }

  private boolean fill() throws IOException {
    if (ended) {
      return false;
    }
    if (next > 0) {
      System.arraycopy(buffer, next, buffer, 0, filled - next);
      filled -= next;
      next = 0;
    } else if (filled == buffer.length) {
      buffer = Arrays.copyOf(buffer, Math.min(2 * buffer.length, Limits.RECORD_BYTES + 1));
    }
    int count = in.read(buffer, filled, buffer.length - filled);
    ended = count < 0;
    lastRead = new String(buffer, filled, Math.max(count, 0), ISO_8859_1);
    lastReadAt = filled;
    nextCr = -1;
    nextLf = -1;
    filled += lastRead.length();
    return !ended;
  }

  /** The array that holds the line, until the next call of {@link #next}. */
  public byte[] bytes() {
    return buffer;
  }

  /** The index of the line's first byte. */
  public int start() {
    return start;
  }

  /** The index after the line's last byte, before its terminator. */
  public int end() {
    return end;
  }

  /** The line's number, from 1. */
  public long number() {
    return number;
  }

  /** The byte that ended the line: LF, CR, or 0 when the input ended it. */
  public byte terminator() {
    return terminator;
  }

  /** Whether the previous line ended in CRLF, of which {@link #terminator} reported only the CR. */
  public boolean followsCrLf() {
    return afterLineFeedOfPair;
  }

  /** Whether the line holds only white space and control characters. */
  public boolean isBlank() {
    for (int i = start; i < end; i++) {
      if ((buffer[i] & 0xff) > ' ') {
        return false;
      }
    }
    return true;
  }
}
