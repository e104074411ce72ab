package dev.sortie.internal.figure;

import dev.sortie.hit.Hit;
import dev.sortie.internal.Limits;
import java.util.Map;
import java.util.TreeMap;

/** How the iterations of a plan ended: all of them together, and those of each scenario. */
final class ScenarioCounts {
  final IterationCounts all = new IterationCounts();
  final Map<String, IterationCounts> byName = new TreeMap<>();

  /** Takes a step's hit. One of a warm-up that is left out is not {@code counted}. */
  void add(Hit hit, boolean counted) {
    all.add(hit, counted);
    String scenario = hit.tags().get("scenario");
    if (scenario != null) {
      named(scenario).add(hit, counted);
    }
  }

  IterationCounts named(String name) {
    return byName.computeIfAbsent(
        byName.size() < Limits.DISTINCT || byName.containsKey(name) ? name : Limits.OTHER,
        absent -> new IterationCounts());
  }

  void addAll(ScenarioCounts other) {
    all.addAll(other.all);
    other.byName.forEach((name, counts) -> named(name).addAll(counts));
  }
}
