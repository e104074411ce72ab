package dev.sortie.internal.protocol.stream;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sortie.internal.text.Bytes;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * Finds the events in a stream's bytes, wherever those are split: server-sent events as the HTML
 * standard's section 9.2.6 reads them, or lines that are not blank.
 */
public final class EventSplitter {
  /** The most that one event may hold. */
  public static final int MOST_BYTES = 4 << 20;

  /** A buffer that a large event has stretched is not kept for the stream's whole life. */
  private static final int KEPT_BYTES = 4 << 10;

  /** Takes an event, and says whether more are wanted. */
  public interface Listener {
    boolean event(String type, Bytes data);
  }

  private final Listener listener;
  private final boolean isOfModel;
  private Bytes line = new Bytes(0);
  private Bytes data = new Bytes(0);
  private String type = "";
  private boolean hasData;
  private boolean followsCr;
  private boolean isFirstLine = true;

  /** Null until the first line shows it. */
  private @Nullable Boolean isSse;

  /**
   * Null for {@code isSse} means a language model's stream, which is lines if it starts with a
   * brace.
   */
  public EventSplitter(@Nullable Boolean isSse, Listener listener) {
    this.isSse = isSse;
    isOfModel = isSse == null;
    this.listener = listener;
  }

  /**
   * Takes more bytes, and returns how many it has used: fewer if the listener wants no more.
   *
   * @throws IOException if an event is too large
   */
  public int add(byte[] bytes, int offset, int length) throws IOException {
    int end = offset + length;
    int from = offset;
    for (int at = offset; at < end; at++) {
      byte c = bytes[at];
      if (c == '\n' || c == '\r') {
        boolean isRestOfCrLf = c == '\n' && followsCr && at == from && line.size() == 0;
        append(bytes, from, at);
        from = at + 1;
        followsCr = c == '\r';
        if (!isRestOfCrLf && !endLine()) {
          return from - offset;
        }
      }
    }
    append(bytes, from, end);
    return length;
  }

  /** Whether the stream has shown itself to be server-sent events, and not lines. */
  boolean isSse() {
    return isSse != null && isSse;
  }

  private void append(byte[] bytes, int from, int to) throws IOException {
    if (line.size() + data.size() + to - from > MOST_BYTES) {
      throw new IOException(
          "an event of the stream is larger than the limit of " + (MOST_BYTES >> 20) + " MiB");
    }
    line.write(bytes, from, to - from);
  }

  /**
   * Ends the stream. A last line needs no line break, but an event without its blank line is
   * dropped.
   */
  public void end() {
    if (line.size() > 0) {
      endLine();
    }
  }

  private boolean endLine() {
    byte[] text = line.array();
    int size = line.size();
    int from =
        isFirstLine
                && size >= 3
                && text[0] == (byte) 0xef
                && text[1] == (byte) 0xbb
                && text[2] == (byte) 0xbf
            ? 3
            : 0;
    isFirstLine = false;
    int first = from;
    while (first < size && (text[first] == ' ' || text[first] == '\t')) {
      first++;
    }
    if (isSse == null && first < size) {
      isSse = text[first] != '{';
    }
    boolean goesOn = true;
    if (isSse != null && !isSse && first < size) {
      data.write(text, from, size - from);
      goesOn = dispatch();
    } else if (size == from) {
      goesOn = !hasData || dispatch();
      type = "";
    } else if (isSse()) {
      field(text, from, size);
    }
    line = cleared(line);
    return goesOn;
  }

  private void field(byte[] text, int from, int size) {
    int colon = from;
    while (colon < size && text[colon] != ':') {
      colon++;
    }
    int value = Math.min(size, colon + (colon + 1 < size && text[colon + 1] == ' ' ? 2 : 1));
    String name =
        colon - from > "event".length() ? "" : new String(text, from, colon - from, ISO_8859_1);
    // Some versions of llama.cpp report a failure in a field that the standard would ignore.
    boolean isError = isOfModel && name.equals("error");
    if (name.equals("data") || isError) {
      type = isError ? name : type;
      data.text(hasData ? "\n" : "").write(text, value, size - value);
      hasData = true;
    } else if (name.equals("event")) {
      type = new String(text, value, size - value, UTF_8);
    }
  }

  private boolean dispatch() {
    boolean goesOn = listener.event(type, data);
    data = cleared(data);
    hasData = false;
    return goesOn;
  }

  private static Bytes cleared(Bytes bytes) {
    bytes.truncate(0);
    return bytes.array().length > KEPT_BYTES ? new Bytes(0) : bytes;
  }
}
