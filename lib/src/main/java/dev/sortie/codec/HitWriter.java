package dev.sortie.codec;

import dev.sortie.hit.Hit;
import dev.sortie.internal.codec.Encoder;
import dev.sortie.internal.text.Bytes;
import java.io.Closeable;
import java.io.Flushable;
import java.io.IOException;
import java.io.OutputStream;

/** Writes hits to a stream, in whole records and in batches. For one thread. */
public final class HitWriter implements Flushable, Closeable {
  private static final int BATCH_BYTES = 64 << 10;

  private final OutputStream out;
  private final Encoder encoder;
  private final Bytes batch = new Bytes(2 * BATCH_BYTES);

  private HitWriter(OutputStream out, Encoder encoder) {
    this.out = out;
    this.encoder = encoder;
    encoder.begin(batch);
  }

  /** Returns a writer, which closes the stream when it is closed. */
  public static HitWriter of(OutputStream out, Encoding encoding) {
    return new HitWriter(out, Encoder.named(encoding.name()));
  }

  /** Writes a hit. It reaches the stream when a batch is full, or at the next flush. */
  public void write(Hit hit) throws IOException {
    encoder.encode(hit, batch);
    if (batch.size() >= BATCH_BYTES) {
      batch.moveTo(out);
    }
  }

  @Override
  public void flush() throws IOException {
    batch.moveTo(out);
    out.flush();
  }

  @Override
  public void close() throws IOException {
    try (out) {
      flush();
    }
  }
}
