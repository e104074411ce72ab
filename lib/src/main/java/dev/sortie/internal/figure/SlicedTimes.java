package dev.sortie.internal.figure;

import dev.sortie.hit.Hit;
import java.util.EnumMap;
import java.util.Map;

/** The {@link TimeSlices} of the latency, and of each other time that baselines compare. */
public final class SlicedTimes {
  private static final Figure[] OTHERS =
      Quantity.COMPARED.stream()
          .map(Quantity::figure)
          .filter(figure -> figure.kind == Figure.Kind.TIME && figure != Figure.LATENCY)
          .distinct()
          .toArray(Figure[]::new);

  final TimeSlices latency = new TimeSlices();
  final Map<Figure, TimeSlices> others = new EnumMap<>(Figure.class);

  SlicedTimes() {}

  void add(Hit hit, long start, long latencyNanos) {
    latency.add(start, latencyNanos, hit.succeeded());
    boolean streamed = !hit.stream().isEmpty();
    for (Figure time : OTHERS) {
      long nanos = streamed || time.source != Figure.Source.STREAMS ? time.of(hit) : 0;
      if (nanos > 0) {
        of(time).add(start, nanos, true);
      }
    }
  }

  void addAll(SlicedTimes other) {
    latency.addAll(other.latency);
    other.others.forEach((time, theirs) -> of(time).addAll(theirs));
  }

  /** Returns the slices of one time. */
  public TimeSlices of(Figure time) {
    return time == Figure.LATENCY
        ? latency
        : others.computeIfAbsent(time, absent -> new TimeSlices());
  }
}
