package dev.sortie.internal.engine.output;

import dev.sortie.hit.Hit;
import dev.sortie.internal.text.Bytes;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Hits on their way from a loop to the sink. */
final class Batch {
  /** A hit whose unpacking or encoding would hold a loop up for too long. */
  record Heavy(Hit hit, Unpacking.@Nullable Need unpacking) {}

  /** A batch leaves its loop at this weight. */
  static final int FULL = 256 << 10;

  final Bytes encoded = new Bytes(FULL + FULL / 4);
  final List<Hit> observed = new ArrayList<>();
  final List<Heavy> heavy = new ArrayList<>();

  /** About the bytes of memory that it holds. */
  long weight;

  /** About what its packed bodies will come to, which can be a thousandfold. */
  long unpackedBytes;

  void clear() {
    unpackedBytes = 0;
    encoded.truncate(0);
    observed.clear();
    heavy.clear();
    weight = 0;
  }
}
