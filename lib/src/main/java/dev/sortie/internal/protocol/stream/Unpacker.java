package dev.sortie.internal.protocol.stream;

import dev.sortie.internal.text.Printable;
import java.io.IOException;

/**
 * Unpacks a stream's content coding piece by piece, as it arrives. The Java decoders that unpack
 * whole bodies in br and zstd hold output back, so streams use the native ones.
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
        case "gzip", "deflate" -> new Inflating(coding);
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
