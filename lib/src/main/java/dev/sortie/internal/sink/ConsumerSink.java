package dev.sortie.internal.sink;

import dev.sortie.hit.Hit;
import java.util.function.Consumer;

/** Passes each hit to a consumer, which reads no more of it than {@code needs} says. */
public record ConsumerSink(Detail needs, Consumer<? super Hit> consumer) implements HitSink {
  @Override
  public void add(Hit hit) {
    consumer.accept(hit);
  }
}
