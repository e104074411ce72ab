package dev.sortie.internal.engine.output;

import dev.sortie.hit.Hit;
import dev.sortie.internal.codec.Encoder;
import dev.sortie.internal.codec.EncodingSink;
import dev.sortie.internal.sink.ConsumerSink;
import dev.sortie.internal.sink.Detail;
import dev.sortie.internal.sink.HitSink;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Where an attack's hits go: to the encoders, the observer or both. The consumers run on the thread
 * that runs the attack.
 *
 * @param encoders makes an encoder for each thread, whose records go to {@code out}
 */
public record Sink(
    @Nullable Supplier<Encoder> encoders,
    OutputStream out,
    @Nullable Consumer<? super Hit> observer,
    Consumer<String> warnings) {
  /** Returns the typed sinks that do the same. */
  public List<HitSink> sinks() {
    List<HitSink> sinks = new ArrayList<>();
    if (encoders != null) {
      sinks.add(new EncodingSink(encoders, out));
    }
    if (observer != null) {
      sinks.add(new ConsumerSink(Detail.WHOLE, observer));
    }
    return sinks;
  }
}
