package dev.sortie.internal.figure;

import dev.sortie.internal.text.Audience;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What a summary must hold beyond the figures of the whole run. Settled before the first hit. */
public final class SummaryOptions {
  /** Who reads the warnings and the refusals. */
  public Audience audience = Audience.COMMAND;

  public Latency kind = Latency.SERVER;
  public long[] buckets = {};

  /** The width of a timeline's intervals, or zero for no timeline. */
  public long intervalNanos;

  /** What a hit must keep to count as good; null if none are counted. */
  public @Nullable Goodput goodput;

  public boolean details;
  public boolean keepsWarmup;

  /** Whether to keep what the noise of the figures is estimated from. */
  public boolean slices;

  /** For each grouping, the groups that a rule names, which never count as "other". */
  final Map<Grouping, Set<String>> groupings = new LinkedHashMap<>();

  boolean everyTag;

  /** Asks for nothing more, so far. */
  public SummaryOptions() {}

  /** Asks for a grouping, and keeps some of its groups apart however many there are. */
  public void group(Grouping grouping, String... pinned) {
    groupings.computeIfAbsent(grouping, absent -> new HashSet<>()).addAll(List.of(pinned));
  }

  /** Whether a grouping has been asked for. */
  public boolean groupsBy(Grouping grouping) {
    return groupings.containsKey(grouping);
  }

  /** The groupings that have been asked for. */
  public Set<Grouping> groupings() {
    return Collections.unmodifiableSet(groupings.keySet());
  }

  /** Asks for all that any later report can want. */
  public void everything() {
    Grouping.FIXED.forEach(name -> group(new Grouping(name)));
    everyTag = true;
    details = true;
    slices = true;
    timeline();
  }

  /** Asks for a timeline, by the second unless a width is set. */
  public void timeline() {
    intervalNanos = intervalNanos == 0 ? 1_000_000_000 : intervalNanos;
  }

  /** Whether parts merge into just what one pass gives, which bounded sets of names may not. */
  public boolean allowsParts() {
    return groupings.isEmpty() && !details && intervalNanos == 0;
  }
}
