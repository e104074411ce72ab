package dev.sortie.internal.codec;

import com.fasterxml.jackson.dataformat.csv.CsvFactory;
import com.fasterxml.jackson.dataformat.csv.CsvGenerator;
import dev.sortie.hit.Hit;
import dev.sortie.internal.text.Bytes;
import dev.sortie.internal.text.HeaderBlock;
import dev.sortie.internal.text.Timestamps;
import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;

/** Writes a hit as Vegeta's twelve columns. */
final class CsvEncoder implements Encoder {
  static final CsvFactory FACTORY =
      CsvFactory.builder().enable(CsvGenerator.Feature.STRICT_CHECK_FOR_QUOTING).build();

  /** There is no column for {@link Hit#expected}, so this line starts the header block. */
  static final String EXPECTED = "X-Sortie-Expected: true\r\n";

  private final StringWriter row = new StringWriter();
  private final Bytes block = new Bytes(256);

  @Override
  public void encode(Hit hit, Bytes out) {
    row.getBuffer().setLength(0);
    try (CsvGenerator csv = FACTORY.createGenerator(row)) {
      csv.writeStartArray();
      for (Field field : CsvDecoder.COLUMNS) {
        switch (field.kind) {
          case TIME -> csv.writeNumber(Timestamps.unixNanos(hit.timestamp()));
          case COUNT, NANOS -> csv.writeNumber(field.number(hit));
          case BYTES -> csv.writeString(Base64Text.of(hit.body()));
          case HEADERS -> csv.writeString(headers(hit));
          default -> csv.writeString(CsvCells.guard(field.text(hit)));
        }
      }
      csv.writeEndArray();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    out.text(row.toString());
  }

  private String headers(Hit hit) {
    if (hit.headers().isEmpty() && !hit.expected()) {
      return "";
    }
    block.truncate(0);
    block.text(hit.expected() ? EXPECTED : "");
    HeaderBlock.write(hit.headers(), block);
    return Base64Text.of(block.text("\r\n").toArray());
  }
}
