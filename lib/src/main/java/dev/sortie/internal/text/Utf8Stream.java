package dev.sortie.internal.text;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetEncoder;
import java.nio.charset.CodingErrorAction;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Presents UTF-16 text, as PowerShell's {@code >} writes it, as UTF-8. */
public final class Utf8Stream extends InputStream {
  private final Reader reader;
  private final CharBuffer chars = CharBuffer.allocate(8192);
  private final ByteBuffer bytes = ByteBuffer.allocate(3 * 8192).limit(0);
  private final CharsetEncoder encoder =
      UTF_8.newEncoder().onMalformedInput(CodingErrorAction.REPLACE);

  private Utf8Stream(InputStream in, Charset charset) {
    reader = new InputStreamReader(in, charset);
  }

  /** Returns the text as UTF-8. A byte-order mark stays in it; {@link Lines} drops those. */
  public static InputStream of(Lookahead in) throws IOException {
    Charset wide = wideCharset(in.peek(4));
    return wide == null ? in : new Utf8Stream(in, wide);
  }

  /**
   * Recognises UTF-16 and UTF-32 by the byte-order mark, or UTF-16 by the zeros of two ASCII
   * characters; null for any other text.
   */
  public static @Nullable Charset wideCharset(byte[] start) {
    byte[] b = Arrays.copyOf(start, 4);
    if (b[0] == (byte) 0xff && b[1] == (byte) 0xfe) {
      return start.length >= 4 && b[2] == 0 && b[3] == 0 ? Charset.forName("UTF-32LE") : UTF_16LE;
    } else if (b[0] == (byte) 0xfe && b[1] == (byte) 0xff) {
      return UTF_16BE;
    } else if (b[0] == 0 && b[2] == 0 && b[1] > 0 && b[3] > 0) {
      return UTF_16BE;
    } else if (b[1] == 0 && b[3] == 0 && b[0] > 0 && b[2] > 0) {
      return UTF_16LE;
    }
    return null;
  }

  @Override
  public int read() throws IOException {
    return fill() ? bytes.get() & 0xff : -1;
  }

  @Override
  public int read(byte[] into, int offset, int length) throws IOException {
    if (!fill()) {
      return -1;
    }
    int count = Math.min(length, bytes.remaining());
    bytes.get(into, offset, count);
    return count;
  }

  private boolean fill() throws IOException {
    while (!bytes.hasRemaining()) {
      if (reader.read(chars) < 0) {
        return false;
      }
      encoder.encode(chars.flip(), bytes.clear(), false);
      chars.compact();
      bytes.flip();
    }
    return true;
  }

  @Override
  public void close() throws IOException {
    reader.close();
  }
}
