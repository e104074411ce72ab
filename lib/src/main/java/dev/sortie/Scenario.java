package dev.sortie;

import static java.util.Objects.requireNonNull;

import dev.sortie.internal.spec.plan.Place;
import dev.sortie.internal.spec.scenario.ScenarioSpec;
import dev.sortie.internal.target.RawTarget;
import dev.sortie.internal.text.Printable;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Steps that a user goes through in order, as in a plan's file. Immutable. */
public final class Scenario {
  private final String name;
  private final int weight;
  private final Map<String, String> tags;
  private final List<Step> steps;

  private Scenario(String name, int weight, Map<String, String> tags, List<Step> steps) {
    this.name = name;
    this.weight = weight;
    this.tags = tags;
    this.steps = steps;
  }

  /** Returns a scenario without steps. Its hits carry the name as the tag {@code scenario}. */
  public static Scenario named(String name) {
    return new Scenario(requireNonNull(name), 1, Map.of(), List.of());
  }

  /** Returns it with one more step. */
  public Scenario step(Step step) {
    return new Scenario(
        name,
        weight,
        tags,
        Stream.concat(steps.stream(), Stream.of(requireNonNull(step))).toList());
  }

  /**
   * Returns it with a weight: its share of the iterations among several scenarios. By default 1.
   */
  public Scenario weight(int share) {
    return new Scenario(name, share, tags, steps);
  }

  /** Returns it with one more tag for its hits. */
  public Scenario tag(String key, String value) {
    Map<String, String> more = new LinkedHashMap<>(tags);
    more.put(requireNonNull(key), requireNonNull(value));
    return new Scenario(name, weight, more, steps);
  }

  ScenarioSpec describe() {
    String where = "scenario " + Printable.quote(name);
    int share =
        Place.of(where, "weight").checking(() -> RawTarget.weight(Integer.toString(weight)));
    return ScenarioSpec.of(name, tags, share, null, Step.atLeastOne(where, "steps", steps));
  }
}
