package dev.sortie.internal.codec;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import dev.sortie.hit.Hit;
import dev.sortie.internal.Limits;
import dev.sortie.internal.sink.Detail;
import dev.sortie.internal.text.Bytes;
import dev.sortie.internal.text.Lines;
import java.io.IOException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Reads a hit from each line of JSON, or from several if it is indented. */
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
    int at = pastBlanks(lines, lines.start());
    return at < lines.end() && lines.bytes()[at] == '{';
  }

  private static int pastBlanks(Lines lines, int from) {
    int at = from;
    while (at < lines.end() && (lines.bytes()[at] == ' ' || lines.bytes()[at] == '\t')) {
      at++;
    }
    return at;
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
      throw DamagedRecordException.at("line " + (lines.number() + 1), e.getMessage());
    }
    atLine = false;
    if (lines.bytes()[lines.start()] == '{'
        && pastBlanks(lines, lines.start() + 1) == lines.end()) {
      return indented();
    }
    try {
      Hit hit = scanner.scan(lines.bytes(), lines.start(), lines.end());
      return hit != null
          ? hit
          : parseOrSetAside(lines.bytes(), lines.start(), lines.end(), lines.number());
    } catch (IllegalArgumentException e) {
      salvaged = recordAfterCut();
      String place = "line " + lines.number();
      boolean cutOff =
          lines.terminator() == 0
              && salvaged == null
              && e.getCause() instanceof JsonProcessingException;
      throw cutOff
          ? DamagedRecordException.cutOffAt(place)
          : DamagedRecordException.at(place, e.getMessage());
    }
  }

  /** Reads a record as jq and editors lay it out: from a lone brace to one in the first column. */
  private Hit indented() throws IOException {
    long first = lines.number();
    String place = "the record from line " + first;
    Bytes record = new Bytes(1024).text("{");
    try {
      for (byte lead = 0; lead != '}'; ) {
        if (!lines.next()) {
          throw DamagedRecordException.cutOffAt(place);
        }
        int length = lines.end() - lines.start();
        lead = length == 0 ? 0 : lines.bytes()[lines.start()];
        atLine = lead == '{';
        salvaged = atLine ? null : recordAfterCut();
        if (atLine || salvaged != null) {
          throw DamagedRecordException.at(place, "the next record starts before it has ended");
        } else if (record.size() + length >= Limits.RECORD_BYTES) {
          throw DamagedRecordException.at(place, "it is longer than the limit of 64 MiB");
        }
        record.write('\n');
        record.write(lines.bytes(), lines.start(), length);
      }
      return parseOrSetAside(record.array(), 0, record.size(), first);
    } catch (Lines.TooLongException | IllegalArgumentException e) {
      throw DamagedRecordException.at(place, e.getMessage());
    }
  }

  /**
   * Parses a hit, or throws a DamagedRecordException that carries the record if it is a summary. A
   * summary starts with the key sortie_summary, unless a tool such as jq has sorted its keys.
   */
  private Hit parseOrSetAside(byte[] bytes, int from, int to, long line) throws IOException {
    setSummaryAside(bytes, from, to, Math.min(32, to - from), line);
    try {
      return parse(bytes, from, to);
    } catch (IllegalArgumentException e) {
      setSummaryAside(bytes, from, to, e.getCause() == null ? to - from : 0, line);
      throw e;
    }
  }

  private static void setSummaryAside(byte[] bytes, int from, int to, int namedWithin, long line)
      throws IOException {
    if (new String(bytes, from, namedWithin, ISO_8859_1).contains("\"sortie_summary\"")) {
      try (JsonParser parser = JsonValues.object(bytes, from, to)) {
        parser.skipChildren();
        JsonValues.end(parser);
      } catch (JsonProcessingException e) {
        throw new IllegalArgumentException(JsonValues.cause(e), e);
      }
      throw DamagedRecordException.summaryAt("line " + line, Arrays.copyOfRange(bytes, from, to));
    }
  }

  private Hit parse(byte[] bytes, int from, int to) throws IOException {
    if (general == null) {
      general = new JsonRecord();
    }
    return general.parse(bytes, from, to);
  }

  /**
   * Recovers the first record of a file that was concatenated after a cut-off record, and so shares
   * its line; null if there is none.
   */
  private @Nullable Hit recordAfterCut() throws IOException {
    for (int at = lines.end() - RECORD_START.length; at > lines.start(); at--) {
      if (Arrays.equals(
          lines.bytes(), at, at + RECORD_START.length, RECORD_START, 0, RECORD_START.length)) {
        try {
          return parse(lines.bytes(), at, lines.end());
        } catch (IllegalArgumentException e) {
          return null;
        }
      }
    }
    return null;
  }
}
