package dev.sortie.internal.figure;

import dev.sortie.hit.Hit;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;

/** A summary's groups, for each grouping that was asked for and each tag that was found. */
final class Breakdowns {
  /** How many tags are grouped by without being asked for. */
  private static final int MOST_TAGS = 16;

  final Map<Grouping, Groups> groups = new LinkedHashMap<>();

  /** Whether the hits had more tags than are grouped by. */
  boolean tagsLeftOut;

  private final SummaryOptions options;
  private final Figures total;

  Breakdowns(SummaryOptions options, Figures total) {
    this.options = options;
    this.total = total;
    options.groupings.forEach(
        (grouping, pinned) -> groups.put(grouping, new Groups(grouping, pinned, total)));
  }

  /** Counts a hit, which the total must not have counted yet. */
  void add(Hit hit) {
    if (options.everyTag) {
      hit.tags().keySet().forEach(tag -> discover(new Grouping(Grouping.TAG + tag)));
    }
    for (Groups each : groups.values()) {
      each.add(hit);
    }
  }

  /** Starts to group by a tag, which none of the hits so far had. */
  void discover(Grouping tag) {
    if (groups.containsKey(tag)) {
      return;
    }
    if (tagsLeftOut || groups.size() >= options.groupings.size() + MOST_TAGS) {
      tagsLeftOut = true;
      return;
    }
    Groups found = new Groups(tag, Set.of(), total);
    found.addUnnamed(total);
    groups.put(tag, found);
  }

  /** Adds another summary's groups, before its total is added to this one's. */
  void addAll(Breakdowns other) {
    other.groups.keySet().forEach(this::discover);
    tagsLeftOut |= other.tagsLeftOut;
    groups.keySet().removeIf(tag -> other.tagsLeftOut && !other.groups.containsKey(tag));
    groups.forEach(
        (grouping, own) -> {
          Groups theirs = other.groups.get(grouping);
          if (theirs != null) {
            own.addAll(theirs);
          } else {
            own.addUnnamed(other.total);
          }
        });
  }
}
