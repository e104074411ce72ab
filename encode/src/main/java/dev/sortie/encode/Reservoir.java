package dev.sortie.encode;

import dev.sortie.hit.Hit;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;

/** A uniform sample of a stream of unknown length (Vitter's algorithm R). */
final class Reservoir {
  private record Kept(long position, Hit hit) {}

  private final int size;
  private final SplittableRandom random;
  private final List<Kept> kept = new ArrayList<>();
  private long seen;

  Reservoir(int size, SplittableRandom random) {
    this.size = size;
    this.random = random;
  }

  void add(Hit hit) {
    long slot = seen < size ? seen : random.nextLong(seen + 1);
    if (seen < size) {
      kept.add(new Kept(seen, hit));
    } else if (slot < size) {
      kept.set((int) slot, new Kept(seen, hit));
    }
    seen++;
  }

  /** The sample, in the order of the stream. */
  Stream<Hit> hits() {
    return kept.stream().sorted(Comparator.comparingLong(Kept::position)).map(Kept::hit);
  }
}
