package dev.sortie.internal.figure;

import static java.util.Objects.requireNonNull;

import dev.sortie.hit.Hit;
import dev.sortie.internal.Limits;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The figures of each group of one grouping, for a bounded number of groups. */
public final class Groups {
  /** So many groups get the faster histograms. */
  private static final int DENSE = 8;

  /**
   * One group.
   *
   * @param span the figures over whose time its rates are taken
   */
  public record Group(String name, Figures figures, Figures span) {
    public double rate() {
      return figures.rate(span);
    }

    public double throughput() {
      return figures.throughput(span);
    }
  }

  private final Map<String, Figures> figures = new HashMap<>();
  private final Grouping grouping;
  private final Set<String> pinned;
  private final Figures total;

  /**
   * While all hits are of one group, the total stands for it. Most groupings of a summary stay so.
   */
  private @Nullable String only;

  boolean overflowed;

  /** Whether hits of a group that is named may also be among the others. */
  boolean blurred;

  Groups(Grouping grouping, Set<String> pinned, Figures total) {
    this.grouping = grouping;
    this.pinned = pinned;
    this.total = total;
  }

  Map<String, Figures> figures() {
    String name = only;
    if (name != null) {
      only = null;
      named(name).addAll(total);
    }
    return figures;
  }

  Figures named(String name) {
    Figures group = figures().get(name);
    if (group != null) {
      return group;
    }
    boolean fits = figures.size() < Limits.DISTINCT || pinned.contains(name);
    overflowed |= !fits;
    return admitted(fits ? name : Limits.OTHER);
  }

  /** Adds hits that lack the grouping's field. */
  void addUnnamed(Figures hits) {
    if (hits.requests() > 0) {
      named("").addAll(hits);
    }
  }

  /** Returns a group whatever the limit, for groups that have been held to it already. */
  Figures admitted(String name) {
    return figures().computeIfAbsent(name, key -> Figures.group(figures.size() >= DENSE));
  }

  /** Hits and other groups are added here before they are added to the total. */
  void add(Hit hit) {
    String name = grouping.of(hit);
    if (figures.isEmpty() && (only == null || only.equals(name))) {
      only = name;
    } else {
      named(name).add(hit);
    }
  }

  void addAll(Groups other) {
    blurred |= (!figures().isEmpty() && other.overflowed) || other.blurred;
    boolean first = figures.isEmpty();
    new TreeMap<>(other.figures())
        .forEach((name, group) -> (first ? admitted(name) : named(name)).addAll(group));
    overflowed |= other.overflowed;
  }

  /** Returns a group, or null if no hit is in it. */
  public @Nullable Group get(String name) {
    Figures group = figures().get(name);
    return group == null ? null : new Group(name, group, grouping.hasOwnSpan() ? group : total);
  }

  /** Returns all groups but one as one, or null if no hit is in any of them. */
  public @Nullable Group without(String name) {
    Figures rest = Figures.whole();
    figures()
        .forEach(
            (other, group) -> {
              if (!other.equals(name)) {
                rest.addAll(group);
              }
            });
    return rest.requests() == 0
        ? null
        : new Group(name, rest, grouping.hasOwnSpan() ? rest : total);
  }

  /** Stages and attacks in the order of time, codes and shards by number, and the rest by size. */
  public List<Group> all() {
    Comparator<Group> order =
        switch (grouping.field) {
          case STAGE, ATTACK, RUN -> Comparator.comparingLong(group -> group.figures().earliest());
          case STATUS, SHARD -> Comparator.comparingInt(group -> group.name().length());
          default -> Comparator.comparingLong(group -> -group.figures().requests());
        };
    return figures().keySet().stream()
        .map(name -> requireNonNull(get(name)))
        .sorted(order.thenComparing(Group::name))
        .toList();
  }
}
