package dev.sortie.internal.spec.scenario;

import dev.sortie.internal.spec.plan.Place;
import dev.sortie.internal.spec.plan.PlanNode;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A value in the shape of JSON, whose strings and keys may hold placeholders. */
public sealed interface Data {
  Place place();

  /**
   * One value.
   *
   * @param literal its JSON if it is a number, a boolean or null, and not a string
   */
  record Scalar(String text, @Nullable String literal, Place place) implements Data {}

  /** A list. */
  record Items(List<Data> items, Place place) implements Data {}

  /** An object, with its members in the order in which they were written. */
  record Members(List<Map.Entry<String, Data>> members, Place place) implements Data {}

  /** Reads a part of a plan. */
  static Data of(PlanNode node) {
    if (node.isText()) {
      return new Scalar(node.text(), node.literal().orElse(null), node);
    }
    return node.isList()
        ? new Items(node.list().stream().map(Data::of).toList(), node)
        : new Members(entries(node.map()), node);
  }

  /** Reads the members of an object, or the variables of a plan. */
  static List<Map.Entry<String, Data>> entries(Map<String, PlanNode> nodes) {
    return nodes.entrySet().stream()
        .map(each -> Map.entry(each.getKey(), of(each.getValue())))
        .toList();
  }
}
