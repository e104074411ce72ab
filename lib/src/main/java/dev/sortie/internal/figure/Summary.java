package dev.sortie.internal.figure;

import static java.util.Objects.requireNonNull;

import dev.sortie.hit.Hit;
import dev.sortie.internal.Limits;
import dev.sortie.internal.figure.run.Completeness;
import dev.sortie.internal.figure.run.RunTallies;
import dev.sortie.internal.figure.run.Shortfall;
import dev.sortie.internal.text.Timestamps;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** All that is kept of a run's hits, which may come in any order. For one thread. */
public final class Summary {
  /** The stage that is left out unless it is asked for. */
  public static final String WARMUP = "warmup";

  /** How many tags are grouped by without being asked for. */
  static final int MOST_TAGS = 16;

  private static final int MOST_INTERVALS = 3601;

  public final SummaryOptions options;
  public final Figures total = Figures.whole();
  public final Buckets buckets;
  public final RunTallies runs = new RunTallies();
  final IterationCounts iterations = new IterationCounts();
  final Map<String, IterationCounts> scenarios = new TreeMap<>();
  final SummaryLines lines = new SummaryLines();
  final Activity activity = new Activity();
  final @Nullable TimeSlices slices;
  final Map<StreamTime, TimeSlices> streamSlices = new EnumMap<>(StreamTime.class);
  final Map<Grouping, Groups> groups = new LinkedHashMap<>();
  final Shards shards = new Shards();
  final @Nullable Details details;
  final @Nullable Timeline timeline;
  private final Causes causes = new Causes();
  long good;
  long warmupLeftOut;
  long warmupKept;
  boolean tagsLeftOut;

  /** Its place in a stream, if it was read from one. */
  @Nullable SummaryStamp stamp;

  private long repeatedSummaries;
  private long slowestStreamNanos;

  /** Returns a summary of no hits. */
  public Summary(SummaryOptions options) {
    this.options = options;
    buckets = new Buckets(options.buckets);
    details = options.details ? new Details() : null;
    slices = options.slices ? new TimeSlices() : null;
    timeline =
        options.intervalNanos == 0 ? null : new Timeline(options.intervalNanos, MOST_INTERVALS);
    options.groupings.forEach(
        (grouping, pinned) -> groups.put(grouping, new Groups(grouping, pinned, total)));
  }

  /** Counts a hit, and says whether it did, which it may not for the warm-up. */
  public boolean add(Hit hit) {
    if (!hit.shard().isEmpty()) {
      shards.add(hit);
    }
    boolean warmup = hit.stage().equals(WARMUP);
    runs.add(hit, warmup);
    if (hit.step() > 0) {
      iterations.add(hit, !warmup || options.keepsWarmup);
      if (hit.tags().containsKey("scenario")) {
        scenario(hit.tags().getOrDefault("scenario", "")).add(hit, !warmup || options.keepsWarmup);
      }
    }
    if (warmup) {
      if (!options.keepsWarmup) {
        warmupLeftOut++;
        return false;
      }
      warmupKept++;
    }
    if (!groups.isEmpty()) {
      if (options.everyTag) {
        hit.tags().keySet().forEach(tag -> discover(new Grouping(Grouping.TAG + tag)));
      }
      for (Groups each : groups.values()) {
        each.add(hit);
      }
    }
    total.add(hit);
    good += options.goodput != null && options.goodput.isMetBy(hit) ? 1 : 0;
    long at = Timestamps.unixNanos(hit.timestamp());
    if (at != 0) {
      activity.add(Math.max(0, at - hit.lag().toNanos()), at + hit.latency().toNanos());
      if (slices != null) {
        slices.add(at, options.kind.of(hit), hit.succeeded());
        for (int i = 0; !hit.stream().isEmpty() && i < StreamTime.values().length; i++) {
          StreamTime time = StreamTime.values()[i];
          if (time.of(hit) > 0) {
            slices(time).add(at, time.of(hit), true);
          }
        }
      }
    }
    if (buckets.size() > 0) {
      buckets.add(options.kind.of(hit));
    }
    if (details != null || timeline != null) {
      String cause = hit.succeeded() ? "" : causes.of(hit);
      if (details != null) {
        details.add(hit, cause);
      }
      if (timeline != null) {
        timeline.add(hit, options.kind.of(hit), cause);
      }
    }
    return true;
  }

  IterationCounts scenario(String name) {
    return scenarios.computeIfAbsent(
        scenarios.size() < Limits.DISTINCT || scenarios.containsKey(name) ? name : Limits.OTHER,
        absent -> new IterationCounts());
  }

  /** The counts of each scenario's iterations, by its name. */
  public Map<String, IterationCounts> scenarios() {
    return Collections.unmodifiableMap(scenarios);
  }

  /**
   * The counts of one scenario's iterations, or with null of all, whether or not a filter has taken
   * steps.
   */
  public IterationCounts iterationsOf(@Nullable String scenario) {
    return scenario == null ? iterations : scenarios.getOrDefault(scenario, new IterationCounts());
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
    if (total.requests() > 0) {
      found.named("").addAll(total);
    }
    groups.put(tag, found);
  }

  /** Adds a summary that was read, unless the same line has come before; says whether it did. */
  public boolean addStored(Summary stored) {
    if (stored.stamp != null && lines.has(stored.stamp)) {
      repeatedSummaries++;
      return false;
    }
    slowestStreamNanos =
        Math.max(slowestStreamNanos, stored.stamp == null ? 0 : stored.stamp.everyNanos());
    addAll(stored);
    return true;
  }

  /** The longest time between the lines of a stream of summaries that it has read. */
  public long slowestStreamNanos() {
    return slowestStreamNanos;
  }

  /** Adds a summary that was made for the same needs. */
  public void addAll(Summary other) {
    other.groups.keySet().forEach(this::discover);
    tagsLeftOut |= other.tagsLeftOut;
    groups.keySet().removeIf(tag -> other.tagsLeftOut && !other.groups.containsKey(tag));
    groups.forEach(
        (grouping, own) -> {
          Groups theirs = other.groups.get(grouping);
          if (theirs != null) {
            own.addAll(theirs);
          } else if (other.total.requests() > 0) {
            own.named("").addAll(other.total);
          }
        });
    total.addAll(other.total);
    buckets.addAll(other.buckets);
    shards.addAll(other.shards);
    runs.addAll(other.runs);
    lines.addAll(other.lines);
    iterations.addAll(other.iterations);
    other.scenarios.forEach((name, counts) -> scenario(name).addAll(counts));
    activity.addAll(other.activity);
    if (slices != null) {
      slices.addAll(other.slices());
      other.streamSlices.forEach((time, theirs) -> slices(time).addAll(theirs));
    }
    good += other.good;
    warmupLeftOut += other.warmupLeftOut;
    warmupKept += other.warmupKept;
    if (details != null) {
      details.addAll(other.details());
    }
    if (timeline != null) {
      timeline.addAll(other.timeline());
    }
  }

  /** The latencies of the kind that was asked for. */
  public DurationStats latency() {
    return options.kind.of(total);
  }

  /** Returns groups that were asked for. */
  public Groups groups(Grouping grouping) {
    return requireNonNull(groups.get(grouping));
  }

  /** The details, which must have been asked for. */
  public Details details() {
    return requireNonNull(details);
  }

  /** The timeline, which must have been asked for. */
  public Timeline timeline() {
    return requireNonNull(timeline);
  }

  /** The slices, which must have been asked for. */
  public TimeSlices slices() {
    return requireNonNull(slices);
  }

  /** The slices of one time of streams. */
  public TimeSlices slices(StreamTime time) {
    return streamSlices.computeIfAbsent(time, absent -> new TimeSlices());
  }

  /** How many hits met the options' goodput. */
  public long good() {
    return good;
  }

  /** What is lacking of the runs that its hits are of. */
  public List<Shortfall> shortfalls() {
    List<Shortfall> lost = lines.lost();
    // A lost summary explains the gaps that would otherwise be put down to a filter.
    return Stream.concat(
            lost.stream(),
            Completeness.of(
                    runs,
                    (attack, shard) -> shards.extents.containsKey(new Shards.Key(attack, shard)))
                .stream()
                .filter(each -> each.fails() || lost.isEmpty()))
        .toList();
  }

  /** The counts of iterations, unless there are none or a filter has taken some of their steps. */
  public Optional<IterationCounts> iterations() {
    boolean whole =
        iterations.total() > 0
            && !runs.lacksManifest()
            && shortfalls().stream().allMatch(Shortfall::fails);
    return whole ? Optional.of(iterations) : Optional.empty();
  }

  /**
   * Sentences on runs that are not whole, for where no gate shows them. {@link #warnings} names
   * missing shards.
   */
  public List<String> shortfallWarnings() {
    return shortfalls().stream()
        .filter(each -> each.fails() && each.kind() != Shortfall.Kind.MISSING_SHARD)
        .map(each -> "Incomplete run: " + each.text() + ".")
        .toList();
  }

  /** Whether it stands for any stored summary, even an empty one. */
  public boolean holdsLines() {
    return !lines.streams.isEmpty();
  }

  /** Whether it has seen no hit at all. */
  public boolean isEmpty() {
    return total.requests() + warmupLeftOut == 0;
  }

  /** Sentences on hits that are missing, doubled or left out. */
  public List<String> warnings() {
    List<String> warnings = new ArrayList<>(shards.warnings());
    groups.forEach(
        (grouping, each) -> {
          if (each.blurred) {
            warnings.add(
                "A summary had more than "
                    + Limits.DISTINCT
                    + " groups by "
                    + grouping.name()
                    + ", so hits of a named group may be under '"
                    + Limits.OTHER
                    + "'.");
          }
        });
    Stream.ofNullable(activity.gapWarning(runs, total.requests())).forEach(warnings::add);
    if (total.streams.estimated > 0) {
      warnings.add(
          "The tokens of "
              + total.streams.estimated
              + " of the streams are estimated: they gave no usage figures, so each event with content counts as one.");
    }
    if (repeatedSummaries > 0) {
      warnings.add(
          "Given twice, and counted once: "
              + repeatedSummaries
              + (repeatedSummaries > 1 ? " summaries." : " summary."));
    }
    if (warmupLeftOut > 0) {
      warnings.add(
          "Left out: " + warmupLeftOut + " hits of the warm-up; -keep-warmup counts them.");
    }
    return warnings;
  }
}
