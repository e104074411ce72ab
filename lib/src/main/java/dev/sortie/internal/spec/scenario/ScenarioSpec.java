package dev.sortie.internal.spec.scenario;

import dev.sortie.internal.spec.plan.Place;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Steps that a user goes through in order.
 *
 * @param tags what its hits carry, in order; the first is its name, under {@link #NAME_TAG}
 * @param newVisitor where it asks to start each iteration without the user's cookies, if it does
 */
public record ScenarioSpec(
    Map<String, String> tags, int weight, @Nullable Place newVisitor, List<FlowSpec> steps) {
  public static final String NAME_TAG = "scenario";

  /** Returns a scenario whose tags are its name and some others. */
  public static ScenarioSpec of(
      String name,
      Map<String, String> otherTags,
      int weight,
      @Nullable Place newVisitor,
      List<FlowSpec> steps) {
    Map<String, String> tags = new LinkedHashMap<>(Map.of(NAME_TAG, name));
    tags.putAll(otherTags);
    return new ScenarioSpec(Collections.unmodifiableMap(tags), weight, newVisitor, steps);
  }
}
