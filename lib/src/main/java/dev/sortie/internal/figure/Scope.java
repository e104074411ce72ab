package dev.sortie.internal.figure;

import static java.util.Objects.requireNonNull;

import dev.sortie.hit.Hit;
import org.jspecify.annotations.Nullable;

/**
 * The part of a run that a metric is measured on, as the braces in {@code p99{method=POST}} give
 * it.
 *
 * @param grouping null if the scope takes in every hit
 * @param name of the group, the check or the scenario
 */
public record Scope(Kind kind, @Nullable Grouping grouping, String name) {
  public static final Scope ALL = new Scope(Kind.ALL, null, "");

  /** What the name picks out. */
  public enum Kind {
    ALL,
    GROUP,
    /** All groups but the named one, taken together. */
    OTHER_GROUPS,
    /** One check, on all hits. */
    CHECK,
    /** The iterations of one scenario. */
    SCENARIO
  }

  /**
   * What a summary holds of a scope.
   *
   * @param span the figures over whose time its rates are taken
   * @param check null for all checks
   */
  public record Sample(
      Figures figures, Figures span, IterationCounts iterations, @Nullable String check) {}

  /** Asks for the group that measuring it takes. */
  public void declare(SummaryOptions options) {
    if (grouping != null && kind != Kind.SCENARIO) {
      options.group(grouping, name);
    }
  }

  /** Whether a hit is in it. */
  public boolean covers(Hit hit) {
    return grouping == null || grouping.of(hit).equals(name) != (kind == Kind.OTHER_GROUPS);
  }

  /** Returns null for a group that has no hit. */
  public @Nullable Sample sample(Summary summary) {
    Groups.Group group =
        switch (kind) {
          case GROUP -> summary.groups(requireNonNull(grouping)).get(name);
          case OTHER_GROUPS -> summary.groups(requireNonNull(grouping)).without(name);
          default -> new Groups.Group("", summary.total, summary.total);
        };
    IterationCounts iterations = summary.iterationsOf(kind == Kind.SCENARIO ? name : null);
    return group == null
        ? null
        : new Sample(group.figures(), group.span(), iterations, kind == Kind.CHECK ? name : null);
  }
}
