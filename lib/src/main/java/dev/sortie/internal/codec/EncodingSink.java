package dev.sortie.internal.codec;

import dev.sortie.hit.Hit;
import dev.sortie.internal.sink.Detail;
import dev.sortie.internal.sink.HitSink;
import dev.sortie.internal.text.Bytes;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.function.Supplier;

/**
 * Writes hits to a stream, which it leaves open. Its parts encode on the threads that fill them.
 */
public final class EncodingSink implements HitSink {
  /** A failure to write to the stream, as opposed to one that some other sink has thrown. */
  public static final class OutputFailure extends UncheckedIOException {
    private static final long serialVersionUID = 1;

    private OutputFailure(IOException cause) {
      super(cause);
    }
  }

  private static final int FIRST_BYTES = 16 << 10;

  /** A part gives up a buffer that one large hit has grown beyond this size. */
  private static final int MOST_IDLE_BYTES = 1 << 20;

  private final class Buffer implements Part {
    private final Encoder encoder = encoders.get();
    private Bytes records = new Bytes(FIRST_BYTES);

    @Override
    public void add(Hit hit) {
      encoder.encode(hit, records);
    }

    @Override
    public long heldBytes() {
      return records.size();
    }

    @Override
    public void commit() {
      write(records);
      if (records.array().length > MOST_IDLE_BYTES) {
        records = new Bytes(FIRST_BYTES);
      }
    }
  }

  private final Supplier<Encoder> encoders;
  private final OutputStream out;
  private final Buffer own;

  /** Takes a source of encoders, one for each part. */
  public EncodingSink(Supplier<Encoder> encoders, OutputStream out) {
    this.encoders = encoders;
    this.out = out;
    own = new Buffer();
  }

  /** The class of its encoders. */
  public Class<? extends Encoder> encoderClass() {
    return own.encoder.getClass();
  }

  @Override
  public Detail needs() {
    return Detail.WHOLE;
  }

  @Override
  public Part part() {
    return new Buffer();
  }

  @Override
  public void begin() {
    own.encoder.begin(own.records);
    write(own.records);
    flush();
  }

  @Override
  public void add(Hit hit) {
    own.add(hit);
    write(own.records);
  }

  private void write(Bytes records) {
    try {
      records.moveTo(out);
    } catch (IOException e) {
      throw new OutputFailure(e);
    }
  }

  @Override
  public void flush() {
    try {
      out.flush();
    } catch (IOException e) {
      throw new OutputFailure(e);
    }
  }
}
