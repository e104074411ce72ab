package dev.sortie.internal.codec;

import dev.sortie.hit.Hit;
import dev.sortie.internal.sink.Detail;
import dev.sortie.internal.text.FileKind;
import dev.sortie.internal.text.Lines;
import dev.sortie.internal.text.Lookahead;
import dev.sortie.internal.text.Utf8Stream;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayDeque;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/** Detects the encoding of a stream of hits from its first bytes, and picks the decoder. */
public final class Detection {
  private Detection() {}

  /** Returns the decoder for a stream, after waiting for its first bytes. */
  public static Decoder decoderFor(InputStream source, Detail detail) throws IOException {
    Lookahead in = new Lookahead(source);
    byte[] magic = in.peek(2);
    if (magic.length == 2 && magic[0] == 0x1f && magic[1] == (byte) 0x8b) {
      Gunzip gunzip = new Gunzip(in);
      return gunzip.noticingCut(plain(new Lookahead(gunzip), detail));
    }
    return plain(in, detail);
  }

  /** Returns a decoder for whole lines from anywhere in a file of JSON. */
  public static Decoder jsonLines(InputStream in, Detail detail) throws IOException {
    Lines lines = new Lines(in);
    return lines.next() ? new JsonDecoder(lines, detail) : () -> null;
  }

  private static Decoder plain(Lookahead in, Detail detail) throws IOException {
    FileKind.refuseForeign(in);
    byte[] start = in.peek(16);
    if (MsgpackDecoder.recognises(start)) {
      return new MsgpackDecoder(in, detail);
    } else if (GobDecoder.recognises(start)) {
      return new GobDecoder(in);
    }
    Lines lines = new Lines(Utf8Stream.of(in));
    return new TextDecoder(lines, detail);
  }

  /** Decides between JSON and CSV at the first line that looks like either. */
  private static final class TextDecoder implements Decoder {
    /**
     * How many unrecognised lines may come first: enough for a banner in a log, while a file of
     * something else is still refused quickly.
     */
    private static final int STRAY_LINES = 100;

    private final Lines lines;
    private final Detail detail;
    private final Queue<Long> stray = new ArrayDeque<>();
    private @Nullable Decoder chosen;

    TextDecoder(Lines lines, Detail detail) {
      this.lines = lines;
      this.detail = detail;
    }

    @Override
    public @Nullable Hit next() throws IOException {
      while (chosen == null) {
        boolean more = stray.size() < STRAY_LINES && lines.next();
        if (!more && stray.isEmpty()) {
          return null;
        } else if (!more) {
          throw new IOException(
              "it does not hold hits: expected JSON, CSV, MessagePack or gob, as attack writes them");
        } else if (JsonDecoder.recognises(lines)) {
          chosen = new JsonDecoder(lines, detail);
        } else if (CsvDecoder.recognises(lines)) {
          chosen = new CsvDecoder(lines, detail);
        } else if (!lines.isBlank() && !CsvDecoder.holdsNoCells(lines)) {
          stray.add(lines.number());
        }
      }
      if (!stray.isEmpty()) {
        throw DamagedRecordException.at("line " + stray.remove(), "it is not a hit");
      }
      return chosen.next();
    }
  }
}
