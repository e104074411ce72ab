package dev.sortie.internal.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharsetDecoder;

/**
 * Text that gives back the bytes it was read from, for what a server sends and must get again
 * unchanged: a Location or a cookie. It is UTF-8, in which each byte that is not valid stands as a
 * lone surrogate from U+DC80 to U+DCFF.
 */
public final class RawText {
  private static final int ESCAPE = 0xdc00;

  private RawText() {}

  /** Reads some of an array's bytes. */
  public static String decode(byte[] bytes, int from, int to) {
    String plain = new String(bytes, from, to - from, UTF_8);
    if (plain.indexOf('\ufffd') < 0) {
      return plain;
    }
    CharsetDecoder decoder = UTF_8.newDecoder();
    ByteBuffer in = ByteBuffer.wrap(bytes, from, to - from);
    CharBuffer out = CharBuffer.allocate(to - from);
    while (decoder.decode(in, out, true).isError()) {
      out.put((char) (ESCAPE | (in.get() & 0xff)));
    }
    return out.flip().toString();
  }

  /** Returns the bytes of such text, or the UTF-8 of any other. */
  public static byte[] encode(String text) {
    byte[] plain = text.getBytes(UTF_8);
    // The JDK writes a lone surrogate as a question mark.
    if (Words.indexOfEither(plain, 0, plain.length, '?', '?') == plain.length) {
      return plain;
    }
    Bytes out = new Bytes(plain.length);
    int from = 0;
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if ((c & 0xff80) == (ESCAPE | 0x80)
          && (i == 0 || !Character.isHighSurrogate(text.charAt(i - 1)))) {
        out.write(text.substring(from, i).getBytes(UTF_8));
        out.write(c & 0xff);
        from = i + 1;
      }
    }
    if (from == 0) {
      return plain;
    }
    out.write(text.substring(from).getBytes(UTF_8));
    return out.toArray();
  }
}
