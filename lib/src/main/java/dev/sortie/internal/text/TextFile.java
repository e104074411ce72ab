package dev.sortie.internal.text;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sortie.internal.Limits;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Decodes text as editors, shells and spreadsheets save it. */
public final class TextFile {
  /**
   * Bytes that show a text is not Windows-1252: Western words have no such runs of accented
   * letters, while other code pages and UTF-8 consist of them.
   */
  private static final Pattern NOT_WESTERN =
      Pattern.compile(
          "[\\x80-\\x9f\\xa1-\\xff]{4}|[\\x81\\x8d\\x8f\\x90\\x9d]|[\\xc2-\\xc5][\\x80-\\xbf]|\\xe2\\x80[\\x80-\\xbf]");

  private TextFile() {}

  /**
   * Tries UTF-16, UTF-8 and then Windows-1252, and drops a byte-order mark and a DOS end mark.
   *
   * @throws IOException if it is none of these; the message names the line
   */
  private static String decode(byte[] bytes, Consumer<String> notice) throws IOException {
    Charset wide = Utf8Stream.wideCharset(Arrays.copyOf(bytes, Math.min(4, bytes.length)));
    String text;
    try {
      text =
          wide != null
              ? new String(bytes, wide)
              : UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
    } catch (CharacterCodingException e) {
      String raw = new String(bytes, ISO_8859_1);
      Matcher odd = NOT_WESTERN.matcher(raw);
      if (odd.find()) {
        throw new IOException(
            "line "
                + raw.substring(0, odd.end()).lines().count()
                + ": the text is not all UTF-8, UTF-16 or Windows-1252; save the file as UTF-8",
            e);
      }
      notice.accept(
          "it is not UTF-8, and was read as Windows-1252; if letters come out wrong, save it as UTF-8");
      text = new String(bytes, Charset.forName("windows-1252"));
    }
    return text.substring(
        text.startsWith("\ufeff") ? 1 : 0, text.length() - (text.endsWith("\u001a") ? 1 : 0));
  }

  /** Like {@link #decode}, but marks the bytes that it cannot read with U+FFFD. */
  public static String decodeLeniently(byte[] bytes) {
    try {
      return decode(bytes, notice -> {});
    } catch (IOException e) {
      return new String(bytes, UTF_8);
    }
  }

  /**
   * Reads all of a small text file, in whichever encoding an editor saved it, and perhaps in gzip.
   *
   * @param notice is told if the encoding had to be guessed
   */
  public static String read(InputStream in, Consumer<String> notice) throws IOException {
    byte[] bytes = FileKind.text(in).readNBytes(Limits.RECORD_BYTES + 1);
    if (bytes.length > Limits.RECORD_BYTES) {
      throw new IOException("it is larger than the limit of 64 MiB");
    }
    return decode(bytes, notice);
  }
}
