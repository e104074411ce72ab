package dev.sortie.internal.codec;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import dev.sortie.hit.Hit;
import dev.sortie.internal.text.Lines;
import java.io.IOException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Reads a hit from each line of JSON. */
final class JsonDecoder implements Decoder {
  private static final byte[] RECORD_START = JsonEncoder.KEYS[0];

  private final Lines lines;
  private final JsonScanner scanner;
  private @Nullable JsonRecord general;
  private boolean atLine = true;
  private @Nullable Hit salvaged;

  /** Starts at the current line. */
  JsonDecoder(Lines lines, Detail detail) {
    this.lines = lines;
    scanner = new JsonScanner(detail);
  }

  static boolean recognises(Lines lines) {
    int at = lines.start();
    while (at < lines.end() && (lines.bytes()[at] == ' ' || lines.bytes()[at] == '\t')) {
      at++;
    }
    return at < lines.end() && lines.bytes()[at] == '{';
  }

  @Override
  public @Nullable Hit next() throws IOException {
    if (salvaged != null) {
      Hit hit = salvaged;
      salvaged = null;
      return hit;
    }
    try {
      while (!atLine || lines.isBlank()) {
        atLine = lines.next();
        if (!atLine) {
          return null;
        }
      }
    } catch (Lines.TooLongException e) {
      atLine = false;
      throw Damage.at("line " + (lines.number() + 1), e.getMessage());
    }
    atLine = false;
    try {
      Hit hit = scanner.scan(lines.bytes(), lines.start(), lines.end());
      if (hit != null) {
        return hit;
      }
      setSummaryAside(32);
      return parseOrSetAside();
    } catch (IllegalArgumentException e) {
      salvaged = recordBehindCut();
      String place = "line " + lines.number();
      boolean cutOff =
          lines.terminator() == 0
              && salvaged == null
              && e.getCause() instanceof JsonProcessingException;
      throw cutOff ? Damage.cutOffAt(place) : Damage.at(place, e.getMessage());
    }
  }

  /** A tool such as jq may have sorted a summary's keys. */
  private Hit parseOrSetAside() throws IOException {
    try {
      return parse(lines.start());
    } catch (IllegalArgumentException e) {
      setSummaryAside(e.getCause() == null ? Integer.MAX_VALUE : 0);
      throw e;
    }
  }

  private void setSummaryAside(int withinBytes) throws IOException {
    String start =
        new String(
            lines.bytes(),
            lines.start(),
            Math.min(withinBytes, lines.end() - lines.start()),
            ISO_8859_1);
    if (start.contains("\"sortie_summary\"")) {
      try (JsonParser parser = JsonValues.object(lines.bytes(), lines.start(), lines.end())) {
        parser.skipChildren();
        JsonValues.end(parser);
      } catch (JsonProcessingException e) {
        throw new IllegalArgumentException(JsonValues.cause(e), e);
      }
      throw Damage.summaryAt(
          "line " + lines.number(), Arrays.copyOfRange(lines.bytes(), lines.start(), lines.end()));
    }
  }

  private Hit parse(int from) throws IOException {
    Hit hit = scanner.scan(lines.bytes(), from, lines.end());
    if (hit != null) {
      return hit;
    } else if (general == null) {
      general = new JsonRecord();
    }
    return general.parse(lines.bytes(), from, lines.end());
  }

  /** A file concatenated behind a cut-off record has its first record on the same line. */
  private @Nullable Hit recordBehindCut() throws IOException {
    for (int at = lines.end() - RECORD_START.length; at > lines.start(); at--) {
      if (Arrays.equals(
          lines.bytes(), at, at + RECORD_START.length, RECORD_START, 0, RECORD_START.length)) {
        try {
          return parse(at);
        } catch (IllegalArgumentException e) {
          return null;
        }
      }
    }
    return null;
  }
}
