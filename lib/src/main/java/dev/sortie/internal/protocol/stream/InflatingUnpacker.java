package dev.sortie.internal.protocol.stream;

import dev.sortie.internal.codec.Inflating;
import java.io.IOException;
import java.util.zip.ZipException;

/** Unpacks gzip or deflate. */
final class InflatingUnpacker implements Unpacker {
  private final String coding;
  private final Inflating decoder;

  InflatingUnpacker(String coding, Inflating decoder) {
    this.coding = coding;
    this.decoder = decoder;
  }

  @Override
  public void add(byte[] bytes, int offset, int length, Sink sink) throws IOException {
    byte[] out = new byte[2048];
    decoder.add(bytes, offset, length);
    try {
      int count = decoder.read(out);
      while (count > 0 && sink.take(out, 0, count)) {
        count = decoder.read(out);
      }
    } catch (ZipException e) {
      throw new IOException("the response body is not valid " + coding, e);
    }
  }

  @Override
  public void close() {
    decoder.close();
  }
}
