package dev.sortie.internal.protocol.stream;

import dev.sortie.internal.codec.Inflating;
import dev.sortie.internal.text.Printable;
import java.io.IOException;

/**
 * Unpacks a stream's content coding piece by piece, as it arrives. Gzip and deflate have the same
 * decoder as whole bodies. The Java decoders of br and zstd hold output back, which would spoil the
 * times of events, so streams use native ones. Whole bodies keep the Java ones, which work where
 * native code cannot be loaded.
 */
public interface Unpacker {
  /** Takes unpacked bytes, and says whether more are wanted. */
  interface Sink {
    boolean take(byte[] bytes, int offset, int length) throws IOException;
  }

  /** Returns one for a coding, or throws an exception that says what to do instead. */
  static Unpacker of(String coding) throws IOException {
    String refusal = "a stream in " + Printable.quote(coding) + " cannot be timed";
    String remedy = "; ask for gzip, or for no compression";
    try {
      return switch (coding) {
        case "gzip" -> new InflatingUnpacker(coding, Inflating.gzip());
        case "deflate" -> new InflatingUnpacker(coding, Inflating.deflate());
        case "br" -> BrotliUnpacker.open();
        case "zstd" -> ZstdUnpacker.open();
        default -> throw new IOException(refusal + remedy);
      };
    } catch (LinkageError e) {
      String library =
          coding.equals("br") ? "com.aayushatharva.brotli4j:brotli4j" : "com.github.luben:zstd-jni";
      throw new IOException(refusal + " without " + library + " and its native code" + remedy, e);
    }
  }

  /** Passes on all that these bytes complete. */
  void add(byte[] bytes, int offset, int length, Sink sink) throws IOException;

  /** Frees its native memory. */
  void close();
}
