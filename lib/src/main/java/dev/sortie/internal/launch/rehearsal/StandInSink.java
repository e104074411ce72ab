package dev.sortie.internal.launch.rehearsal;

import static java.util.Objects.requireNonNull;

import dev.sortie.hit.Hit;
import dev.sortie.internal.codec.EncodingSink;
import dev.sortie.internal.sink.Detail;
import dev.sortie.internal.sink.HitSink;
import org.jspecify.annotations.Nullable;

/** Runs the code of a real sink's parts on the rehearsal's hits, and never commits those parts. */
record StandInSink(HitSink real) implements HitSink {
  /** Names the code that a sink runs for each hit. */
  static String codeOf(HitSink sink) {
    Class<?> code = sink instanceof EncodingSink file ? file.encoderClass() : sink.getClass();
    return code.getName() + " " + sink.needs();
  }

  @Override
  public Detail needs() {
    return real.needs();
  }

  @Override
  public void add(Hit hit) {}

  @Override
  public @Nullable Part part() {
    Part part = real.part();
    return part == null ? null : new Discarded(part);
  }

  private final class Discarded implements Part {
    private Part part;

    Discarded(Part first) {
      part = first;
    }

    @Override
    public void add(Hit hit) {
      part.add(hit);
    }

    @Override
    public long heldBytes() {
      return part.heldBytes();
    }

    @Override
    public void commit() {
      part = requireNonNull(real.part());
    }
  }
}
