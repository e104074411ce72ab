package dev.sortie.internal.engine;

import dev.sortie.hit.Hit;
import dev.sortie.internal.codec.Encoder;
import java.io.OutputStream;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Where an attack's hits go. Its consumers run on the thread that runs the attack. */
public final class Sink {
  final @Nullable Supplier<Encoder> encoders;
  final OutputStream out;
  final @Nullable Consumer<? super Hit> observer;
  final Consumer<String> warnings;

  /**
   * Either or both of the encoders and the observer may be given.
   *
   * @param encoders makes an encoder for each thread, whose records go to the stream
   */
  public Sink(
      @Nullable Supplier<Encoder> encoders,
      OutputStream out,
      @Nullable Consumer<? super Hit> observer,
      Consumer<String> warnings) {
    this.encoders = encoders;
    this.out = out;
    this.observer = observer;
    this.warnings = warnings;
  }
}
