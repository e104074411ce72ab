package dev.sortie.internal.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.util.Arrays;

/** Decodes text as editors, shells and spreadsheets save it. */
public final class TextFile {
  private TextFile() {}

  /** Tries UTF-16, UTF-8 and then Windows-1252, and drops a byte-order mark and a DOS end mark. */
  public static String decode(byte[] bytes) {
    Charset wide = Utf8Stream.wideCharset(Arrays.copyOf(bytes, Math.min(4, bytes.length)));
    String text;
    try {
      text =
          wide != null
              ? new String(bytes, wide)
              : UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
    } catch (CharacterCodingException e) {
      text = new String(bytes, Charset.forName("windows-1252"));
    }
    return text.substring(
        text.startsWith("\ufeff") ? 1 : 0, text.length() - (text.endsWith("\u001a") ? 1 : 0));
  }
}
