package dev.sortie.internal.launch;

import dev.sortie.internal.engine.load.Ramp;
import dev.sortie.internal.spec.plan.PlanOptions;
import dev.sortie.internal.text.Durations;
import dev.sortie.internal.text.Printable;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;
import org.jspecify.annotations.Nullable;

/** The stages of {@code -stages} or {@code -user-stages}. */
record Stages(Ramp ramp, List<Ramp.Segment> segments, List<String> names) {
  /**
   * Parses items such as {@code 30s:200}, {@code 1m:=500} and {@code 2m:500:peak}; null if there
   * are none.
   */
  static @Nullable Stages parse(
      String flag, List<String> items, double start, ToDoubleFunction<String> level) {
    if (items.isEmpty()) {
      return null;
    }
    List<Ramp.Segment> segments = new ArrayList<>();
    List<String> names = new ArrayList<>();
    for (String item : items) {
      String[] parts = item.strip().split("\\s*:\\s*", 3);
      double from = segments.isEmpty() ? start : segments.get(segments.size() - 1).to();
      segments.add(
          PlanOptions.checking(
              flag,
              item,
              () -> {
                if (parts.length < 2) {
                  throw new IllegalArgumentException(
                      "expected a time and a level, as in 30s:200, 30s:=200 for a step, or 30s:200:name");
                }
                double to = level.applyAsDouble(parts[1].replaceFirst("^=", ""));
                return new Ramp.Segment(
                    Durations.parse(parts[0]).toNanos(), parts[1].startsWith("=") ? to : from, to);
              }));
      String name = parts.length > 2 ? parts[2] : Integer.toString(segments.size());
      names.add(PlanOptions.checking(flag, item, () -> nameAfter(names, name)));
    }
    if (segments.stream()
        .noneMatch(segment -> segment.nanos() > 0 && segment.from() + segment.to() > 0)) {
      throw PlanOptions.refusal(flag, String.join(",", items), "these stages send nothing");
    }
    return new Stages(
        PlanOptions.checking(flag, items.get(0), () -> new Ramp(segments)), segments, names);
  }

  /** A report takes a stage's rate over the time from its first hit to its last. */
  private static String nameAfter(List<String> earlier, String name) {
    if (earlier.contains(name) && !earlier.get(earlier.size() - 1).equals(name)) {
      throw new IllegalArgumentException(
          "an earlier stage is named "
              + Printable.quote(name)
              + " too; only neighbours can share a name");
    }
    return name;
  }

  /** The first level above zero, at which a warm-up runs. */
  double firstLevel() {
    return segments.stream()
        .flatMapToDouble(segment -> DoubleStream.of(segment.from(), segment.to()))
        .filter(level -> level > 0)
        .findFirst()
        .orElseThrow();
  }

  double highestLevel() {
    return segments.stream()
        .mapToDouble(segment -> Math.max(segment.from(), segment.to()))
        .max()
        .orElseThrow();
  }

  String nameAt(long nanos) {
    return names.get(ramp.indexAt(nanos));
  }
}
