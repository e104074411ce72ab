package dev.sortie.internal.codec;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.dataformat.csv.CsvFactory;
import com.fasterxml.jackson.dataformat.csv.CsvParser;
import com.fasterxml.jackson.dataformat.csv.CsvSchema;
import dev.sortie.hit.Hit;
import dev.sortie.internal.Limits;
import dev.sortie.internal.sink.Detail;
import dev.sortie.internal.text.HeaderFields;
import dev.sortie.internal.text.Lines;
import dev.sortie.internal.text.TextFile;
import dev.sortie.internal.text.Timestamps;
import dev.sortie.internal.text.Words;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads hits from Vegeta's CSV of 9, 11 or 12 columns, and from wide CSV after its header row. Rows
 * are gathered here and only split by Jackson, so that a quote left open in a cut-off row cannot
 * swallow the rows after it.
 */
final class CsvDecoder implements Decoder {
  static final List<Field> COLUMNS =
      List.of(
          Field.TIMESTAMP,
          Field.CODE,
          Field.LATENCY,
          Field.BYTES_OUT,
          Field.BYTES_IN,
          Field.ERROR,
          Field.BODY,
          Field.ATTACK,
          Field.SEQ,
          Field.METHOD,
          Field.URL,
          Field.HEADERS);

  private static final CsvFactory FACTORY =
      CsvFactory.builder()
          .streamReadConstraints(
              StreamReadConstraints.builder().maxStringLength(Limits.RECORD_BYTES).build())
          .build();

  /** A number in any spelling, then a separator: the start of a first row. */
  private static final Pattern FIRST_CELL =
      Pattern.compile("\\s*\"?\\d[\\d.]*(?:,?\\d*[eE]\\+?\\d+)?\"?\\s*([,;\t])\\s*\"?\\d");

  /**
   * The start of a row, which no cell's text is likely to hold: Vegeta's five numbers, wide CSV's
   * timestamp and seq, or its header.
   */
  private static final Pattern ROW_START =
      Pattern.compile(
          "\\d{19},\\d{1,3},\\d{1,19},\\d{1,19},\\d{1,19},|\\d{4}-\\d\\d-\\d\\dT[\\d:]{8}\\.\\d{9}Z,\\d{1,19},|timestamp,seq,");

  /**
   * This many timestamps in a row that are all rounded to a spreadsheet's 15 digits are no
   * coincidence.
   */
  private static final int ROUNDED_ROWS = 6;

  private final Lines lines;
  private final Detail detail;
  private char separator = ',';

  /** Whether an editor has put a space after each separator, which is then no part of the cells. */
  private boolean isPadded;

  private @Nullable WideCsvColumns wide;
  private boolean atLine = true;
  private int lastWidth;
  private @Nullable Hit salvaged;
  private int roundedRows;
  private boolean finerThanMillis;

  /** Starts at the current line. */
  CsvDecoder(Lines lines, Detail detail) {
    this.lines = lines;
    this.detail = detail;
    Matcher first = FIRST_CELL.matcher(text(lines));
    if (first.lookingAt()) {
      separator = first.group(1).charAt(0);
      isPadded = first.group().contains(separator + " ");
    }
  }

  static boolean recognises(Lines lines) {
    return FIRST_CELL.matcher(text(lines)).lookingAt() || WideCsvColumns.of(text(lines)) != null;
  }

  /** Whether the line is a spreadsheet's empty row, or its hint {@code sep=;}. */
  static boolean holdsNoCells(Lines lines) {
    if (lines.end() - lines.start() <= 7 && text(lines).matches("\"?sep=.\"?")) {
      return true;
    }
    for (int i = lines.start(); i < lines.end(); i++) {
      if (",;\t \"\u001a".indexOf(lines.bytes()[i]) < 0) {
        return false;
      }
    }
    return true;
  }

  private static String text(Lines lines) {
    String text = new String(lines.bytes(), lines.start(), lines.end() - lines.start(), UTF_8);
    // A spreadsheet on Windows saves its own code page.
    return text.indexOf('\ufffd') < 0
        ? text
        : TextFile.decodeLeniently(Arrays.copyOfRange(lines.bytes(), lines.start(), lines.end()));
  }

  @Override
  public @Nullable Hit next() throws IOException {
    if (salvaged != null) {
      Hit hit = salvaged;
      salvaged = null;
      return hit;
    }
    try {
      while (!atLine || holdsNoCells(lines) || takesHeader(text(lines))) {
        atLine = lines.next();
        if (!atLine) {
          return null;
        }
      }
      return row();
    } catch (Lines.TooLongException e) {
      atLine = false;
      throw DamagedRecordException.at("line " + (lines.number() + 1), e.getMessage());
    }
  }

  /**
   * Adopts the line's columns if it is a wide CSV header row, and says whether it is. Each of
   * several concatenated files brings its own.
   */
  private boolean takesHeader(String line) {
    WideCsvColumns header = WideCsvColumns.of(line);
    if (header != null) {
      wide = header;
      separator = header.separator;
      isPadded = line.contains(separator + " ");
    }
    return header != null;
  }

  private Hit row() throws IOException {
    atLine = false;
    String place = "line " + lines.number();
    boolean open = hasOddQuotes();
    StringBuilder row = new StringBuilder(text(lines));
    boolean terminated = lines.terminator() != 0;
    while (open && row.length() <= Limits.RECORD_BYTES) {
      char terminator = (char) lines.terminator();
      if (!lines.next()) {
        terminated = false;
        break;
      }
      String line = text(lines);
      if (ROW_START.matcher(line).lookingAt()) {
        atLine = true;
        break;
      }
      row.append(terminator).append(lines.followsCrLf() ? "\n" : "").append(line);
      open ^= hasOddQuotes();
      terminated = lines.terminator() != 0;
    }
    try {
      if (open) {
        throw new IllegalArgumentException("a quote is not closed");
      }
      return parse(row.toString(), terminated);
    } catch (IllegalArgumentException e) {
      salvaged = rowAfterCut(row.toString());
      throw terminated || salvaged != null
          ? DamagedRecordException.at(place, e.getMessage())
          : DamagedRecordException.cutOffAt(place);
    }
  }

  private boolean hasOddQuotes() {
    boolean odd = false;
    for (int at = lines.start();
        (at = Words.indexOfEither(lines.bytes(), at, lines.end(), '"', '"')) < lines.end();
        at++) {
      odd = !odd;
    }
    return odd;
  }

  /**
   * Recovers the first row of a file that was concatenated after a cut-off row, and so shares its
   * line; null if there is none.
   */
  private @Nullable Hit rowAfterCut(String row) throws IOException {
    Matcher start = ROW_START.matcher(row);
    int last = 0;
    // Matches may overlap: a row cut after its fourth number runs into the next one's timestamp.
    while (start.find(last + 1)) {
      last = start.start();
    }
    try {
      return last > 0 && !takesHeader(row.substring(last))
          ? parse(row.substring(last), true)
          : null;
    } catch (IllegalArgumentException e) {
      return null;
    }
  }

  private Hit parse(String row, boolean terminated) throws IOException {
    List<String> cells = split(row);
    int width = cells.size();
    if (wide != null
        && !(width <= COLUMNS.size()
            && FIRST_CELL.matcher(row).lookingAt()
            && wide.startsWithTime())) {
      return wide.hit(cells, terminated);
    } else if (width != 9 && width != 11 && width != 12) {
      throw new IllegalArgumentException(
          "it has " + width + " columns, not 12 (or 9 or 11, in older files)");
    } else if (!terminated && width < lastWidth) {
      throw new IllegalArgumentException("it is narrower than the row before");
    }
    Hit.Builder hit = Hit.builder();
    for (int i = 0; i < width; i++) {
      read(COLUMNS.get(i), cells.get(i), hit, terminated);
    }
    lastWidth = width;
    return hit.build();
  }

  private List<String> split(String row) throws IOException {
    List<String> cells = new ArrayList<>(COLUMNS.size());
    try (CsvParser csv = FACTORY.createParser(row.toCharArray())) {
      csv.setSchema(CsvSchema.emptySchema().withColumnSeparator(separator));
      int trim = CsvParser.Feature.TRIM_SPACES.getMask();
      csv.overrideFormatFeatures(isPadded ? trim : 0, trim);
      for (JsonToken token = csv.nextToken(); token != null; token = csv.nextToken()) {
        if (token.isScalarValue()) {
          cells.add(csv.getText());
        }
      }
    } catch (JsonProcessingException e) {
      throw new IllegalArgumentException("a quote is misplaced", e);
    }
    while (wide == null && cells.size() > COLUMNS.size() && cells.get(cells.size() - 1).isBlank()) {
      cells.remove(cells.size() - 1);
    }
    return cells;
  }

  private void read(Field field, String cell, Hit.Builder hit, boolean terminated)
      throws IOException {
    switch (field.kind) {
      case TIME -> {
        long nanos = CsvCells.number(field, cell);
        refuseRounded(nanos);
        hit.timestamp(Timestamps.instant(nanos / 1_000_000_000, nanos % 1_000_000_000));
      }
      case COUNT, NANOS -> field.set(hit, CsvCells.number(field, cell));
      case BYTES -> hit.body(field.base64(CsvCells.unguard(cell.strip())));
      case HEADERS -> {
        byte[] block = field.base64(cell.strip());
        if (!terminated
            && block.length > 0
            && (cell.strip().length() % 4 != 0
                || !("\r\n" + new String(block, ISO_8859_1)).endsWith("\r\n\r\n"))) {
          throw new IllegalArgumentException("the headers have no end");
        }
        int from = CsvEncoder.EXPECTED.length();
        boolean expected =
            block.length >= from
                && new String(block, 0, from, ISO_8859_1).equals(CsvEncoder.EXPECTED);
        hit.expected(expected);
        if (detail != Detail.FIGURES) {
          hit.headers(HeaderFields.parse(block, expected ? from : 0, block.length));
        }
      }
      default -> field.set(hit, CsvCells.unguard(cell));
    }
  }

  /**
   * Refuses timestamps that a spreadsheet has rounded to tens of microseconds. Clocks tick in
   * milliseconds, microseconds or less, but none in that unit.
   */
  private void refuseRounded(long nanos) throws IOException {
    roundedRows = roundedRows < 0 || nanos % 10_000 != 0 ? -1 : roundedRows + 1;
    finerThanMillis |= nanos % 1_000_000 != 0;
    if (roundedRows == ROUNDED_ROWS && finerThanMillis) {
      throw new IOException("every timestamp" + CsvCells.LOST_DIGITS);
    }
  }
}
