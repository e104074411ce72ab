package dev.sortie.internal.scenario.template;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.sortie.internal.text.Bytes;
import java.util.Base64;
import java.util.regex.Pattern;

/** How a value is written so that it stays one value. */
enum Escape {
  NONE,
  /** As it is, but binary values in base64. */
  TEXT,
  PERCENT,
  /** As {@link #PERCENT}, but a port and an IPv6 address can be given. */
  HOST,
  JSON_STRING,
  /** A number, true, false or null as it is, and anything else as a string. */
  JSON_VALUE,
  /** A string in quotes. A template writes a value of another type as it is. */
  JSON_TYPED,
  XML,
  /** As browsers write a name within a multipart body. */
  PART_NAME,
  /** Within the quotes of a JSONPath. */
  PATH_STRING,
  /** In a JSONPath, a number, true, false or null as it is, and anything else in quotes. */
  PATH_VALUE,
  /** A member's name in brackets and quotes. */
  PATH_MEMBER,
  REGEX;

  private static final byte[] HEX = "0123456789ABCDEF".getBytes(US_ASCII);
  private static final Pattern SCALAR =
      Pattern.compile("-?(0|[1-9]\\d*)(\\.\\d+)?([eE][-+]?\\d+)?|true|false|null");

  private static final boolean[] LETTERS_AND_DIGITS = new boolean[256];

  static {
    for (int c = 0; c < 0x80; c++) {
      LETTERS_AND_DIGITS[c] = Character.isLetterOrDigit(c);
    }
  }

  void write(byte[] value, boolean binary, Bytes out) {
    byte[] text =
        binary && this != NONE && this != PERCENT ? Base64.getEncoder().encode(value) : value;
    if (this == NONE
        || this == TEXT
        || ((this == JSON_VALUE || this == PATH_VALUE) && !binary && isScalar(text))) {
      out.write(text);
    } else if (this == JSON_VALUE || this == JSON_TYPED) {
      out.write('"');
      JSON_STRING.write(text, false, out);
      out.write('"');
    } else if (this == PATH_VALUE || this == PATH_MEMBER) {
      out.text(this == PATH_MEMBER ? "['" : "'");
      PATH_STRING.write(text, false, out);
      out.text(this == PATH_MEMBER ? "']" : "'");
    } else {
      int plain = 0;
      for (int i = 0; i < text.length; i++) {
        int c = text[i] & 0xff;
        if (!LETTERS_AND_DIGITS[c] && !keeps(c)) {
          out.write(text, plain, i - plain);
          plain = i + 1;
          escape(c, out);
        }
      }
      out.write(text, plain, text.length - plain);
    }
  }

  private static boolean isScalar(byte[] text) {
    int digits = 0;
    while (digits < text.length && text[digits] >= '0' && text[digits] <= '9') {
      digits++;
    }
    if (digits > 0 && digits == text.length) {
      return digits == 1 || text[0] != '0';
    }
    return SCALAR.matcher(new String(text, ISO_8859_1)).matches();
  }

  /** Whether a byte that is no letter or digit stays as it is. */
  private boolean keeps(int c) {
    return switch (this) {
      case JSON_STRING -> c >= ' ' && c != '"' && c != '\\';
      case PART_NAME -> c != '"' && c != '\r' && c != '\n';
      case PATH_STRING -> c != '"' && c != '\'' && c != '\\';
      case REGEX -> c >= 0x80;
      case XML -> "<>&\"'".indexOf(c) < 0;
      case HOST -> "-._~:[]".indexOf(c) >= 0;
      default -> "-._~".indexOf(c) >= 0;
    };
  }

  private void escape(int c, Bytes out) {
    if ((this == JSON_STRING && c >= ' ') || this == PATH_STRING) {
      out.write('\\');
      out.write(c);
      return;
    }
    out.text(this == JSON_STRING ? "\\u00" : this == XML ? "&#x" : this == REGEX ? "\\x" : "%");
    out.write(HEX[c >> 4]);
    out.write(HEX[c & 15]);
    out.text(this == XML ? ";" : "");
  }
}
