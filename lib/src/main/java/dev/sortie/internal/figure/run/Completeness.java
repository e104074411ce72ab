package dev.sortie.internal.figure.run;

import dev.sortie.internal.text.Durations;
import dev.sortie.internal.text.Printable;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiPredicate;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Holds each run's hits against its manifest.
 *
 * <p>A run is judged by how far its hits reach and not by how many there are. So a file that is
 * given twice does not make up for a cut, and one that grep has thinned is not taken for a cut one.
 */
public final class Completeness {
  private static final double TOLERANCE = 0.01;

  /** A busy machine can end a short closed loop this early. */
  private static final long JITTER_NANOS = 100_000_000;

  /** A run notes in its manifest that a request has been in flight for longer than this. */
  public static final long SLOW_NANOS = 1_000_000_000;

  private static final int MOST_RUNS_NAMED = 8;

  private Completeness() {}

  /**
   * Returns what is lacking, which is nothing for whole runs and for runs that promised nothing.
   *
   * @param hasHits whether there are hits of an attack's shard, which those of 0.1.0 are without
   *     naming their run
   */
  public static List<Shortfall> of(RunTallies runs, BiPredicate<String, String> hasHits) {
    List<Shortfall> found = new ArrayList<>(missingShards(runs, hasHits));
    List<Shortfall> each =
        runs.all().stream()
            .sorted(
                Comparator.comparing((RunTally run) -> run.attack)
                    .thenComparingInt(run -> run.shardIndex)
                    .thenComparingLong(run -> run.firstDue))
            .flatMap(run -> Stream.ofNullable(shortfall(run, runs.all().size() > 1)))
            .sorted(Comparator.comparing(Shortfall::kind))
            .toList();
    found.addAll(each.subList(0, Math.min(each.size(), MOST_RUNS_NAMED)));
    if (each.size() > MOST_RUNS_NAMED) {
      found.add(
          new Shortfall(
              each.get(MOST_RUNS_NAMED).kind(),
              (each.size() - MOST_RUNS_NAMED) + " more runs lack hits"));
    }
    return found;
  }

  private static @Nullable Shortfall shortfall(RunTally run, boolean oneOfSeveral) {
    Manifest plan = run.manifest();
    if (!plan.shortfall.isEmpty()) {
      return new Shortfall(Shortfall.Kind.CUT, plan.shortfall);
    }
    boolean afterWarmup = plan.countsAfterWarmup;
    long reached =
        !afterWarmup
            ? run.reached()
            : run.lowestSeqAfterWarmup > run.highestSeq
                ? 0
                : (run.highestSeq - run.lowestSeqAfterWarmup) / run.shardCount + 1;
    long seen = Math.min(reached, run.begun - (afterWarmup ? run.begunInWarmup : 0));
    long planned = plan.count;
    long length = plan.durationNanos;
    long missed = plan.missed;
    if (planned == 0 && length == 0) {
      // It promised no end, but its slowest requests must not be missing from it.
      return plan.slow && run.longestLatency < SLOW_NANOS
          ? new Shortfall(
              Shortfall.Kind.CUT,
              seen
                  + " "
                  + plan.unit
                  + where(run, oneOfSeveral)
                  + ", without the slow ones that were in flight")
          : null;
    }
    // Where most hits were filtered out, so were some after the last one that is left.
    double lostTail =
        Math.min(
            0.1,
            3
                * (Math.floor((double) reached / (double) Math.max(1, seen) + 0.5) - 1)
                / (double) Math.max(1, reached));
    boolean skips = plan.skips;
    // Where iterations may send nothing, chance seldom leaves a gap of 14 times the mean one.
    lostTail =
        skips
            ? Math.max(
                lostTail,
                Math.min(
                    0.5,
                    14.0
                            * (double) (reached - seen + 1)
                            / (double) Math.max(1, seen)
                            / (double) Math.max(reached, planned)
                        + 1.0 / (double) Math.max(reached, planned)))
            : lostTail;
    boolean countReached =
        planned > 0
            && planned - reached <= (TOLERANCE + lostTail) * (double) planned
            && missed <= TOLERANCE * (double) planned;
    boolean thinned = seen < (1 - TOLERANCE) * (double) reached;
    long sentFor = sendingTime(run, thinned);

    if (length > 0 && missed > TOLERANCE * (double) (seen + missed)) {
      return new Shortfall(
          Shortfall.Kind.CUT,
          seen + " of " + (seen + missed) + " " + plan.unit + where(run, oneOfSeveral));
    }
    boolean endReached =
        length > 0
            && length - sentFor <= Math.max(JITTER_NANOS, (TOLERANCE + lostTail) * (double) length);
    String of =
        " of "
            + (endReached ? reached : planned)
            + " "
            + plan.unit
            + (run.begunInWarmup > 0 && !afterWarmup ? " with the warm-up" : "");
    String where = where(run, oneOfSeveral);
    if (!countReached && !endReached) {
      String times =
          Durations.rounded(Duration.ofMillis(sentFor / 1_000_000))
              + " of "
              + Durations.rounded(Duration.ofNanos(length));
      return new Shortfall(
          Shortfall.Kind.CUT,
          (length == 0 ? seen + of : planned == 0 ? times : times + " and " + seen + of) + where);
    } else if (areUnfinished(run, (TOLERANCE + lostTail) * (double) planned, thinned)) {
      return new Shortfall(
          Shortfall.Kind.CUT, Math.min(seen, run.finished) + of + " came to their end" + where);
    } else if (skips || seen >= (1 - TOLERANCE) * (double) (endReached ? reached : planned)) {
      return null;
    } else if (plan.slow && run.longestLatency < SLOW_NANOS) {
      return new Shortfall(
          Shortfall.Kind.CUT, seen + of + where + ", without the slow ones that were in flight");
    }
    return new Shortfall(Shortfall.Kind.THINNED, seen + of + where + ", which reach its end");
  }

  /** Whether more than so many iterations that were all to come to their end have not. */
  private static boolean areUnfinished(RunTally run, double allowed, boolean thinned) {
    if (!run.manifest().finishes) {
      return false;
    }
    // Where none has ended in more time than all its pauses take, the last steps were filtered out.
    if (run.finished == 0) {
      return run.lastEnd - run.firstDue <= run.manifest().idleNanos;
    }
    return (thinned
            ? (run.highestSeq + 1 - run.finishedSeqs) / run.shardCount
            : run.begun - run.finished)
        > allowed;
  }

  /** For how long a closed or a steered loop is shown to have been sending. */
  private static long sendingTime(RunTally run, boolean thinned) {
    Manifest plan = run.manifest();
    // A filter may have taken the hit that announced the end.
    boolean mayBeIdle = thinned || !plan.lacksAnnouncedEnd;
    // Without a start that can be read, every run would seem to have lasted since 1970.
    long start = plan.start != 0 ? plan.start : run.firstDue;
    long until =
        Math.min(plan.durationNanos, run.lastEnd - start + (mayBeIdle ? plan.idleNanos : 0));
    long stopped = plan.stoppedNanos;
    return Math.max(0, (stopped > 0 ? Math.min(stopped, until) : until) - plan.pausedNanos);
  }

  private static String where(RunTally run, boolean oneOfSeveral) {
    if (!run.shard.isEmpty()) {
      return " in shard " + run.shard + ofAttack(run);
    }
    return !oneOfSeveral
        ? ""
        : " in the run"
            + ofAttack(run)
            + " from "
            + Instant.ofEpochSecond(run.firstDue / 1_000_000_000);
  }

  private static String ofAttack(RunTally run) {
    return run.attack.isEmpty() ? "" : " of " + Printable.quote(run.attack);
  }

  /** Shards are of one attack if they agree on its name, on how many they are, and on its total. */
  private static List<Shortfall> missingShards(
      RunTallies runs, BiPredicate<String, String> hasHits) {
    Map<String, List<RunTally>> attacks = new TreeMap<>();
    Set<List<String>> withManifest = new HashSet<>();
    for (RunTally run : runs.all()) {
      if (run.shardCount > 1 && run.manifest().start != 0) {
        attacks
            .computeIfAbsent(
                run.shardCount
                    + " "
                    + (run.manifest().total == 0 ? "" : run.manifest().total)
                    + " "
                    + run.attack,
                absent -> new ArrayList<>())
            .add(run);
        withManifest.add(List.of(run.attack, run.shard));
      }
    }
    return attacks.values().stream()
        .flatMap(
            shards ->
                Stream.ofNullable(
                    missingAmong(
                        shards,
                        shard ->
                            !withManifest.contains(List.of(shards.get(0).attack, shard))
                                && hasHits.test(shards.get(0).attack, shard))))
        .toList();
  }

  /**
   * The runs may be of several attacks that are alike, and then each shard must be there as often.
   */
  private static @Nullable Shortfall missingAmong(
      List<RunTally> shards, Predicate<String> isThereWithoutManifest) {
    int count = shards.get(0).shardCount;
    Map<Integer, Long> present =
        shards.stream()
            .collect(Collectors.groupingBy(run -> run.shardIndex, Collectors.counting()));
    long most = Collections.max(present.values());
    // A schedule of fewer requests than shards leaves the last shards without any.
    long expected =
        Math.min(
            count,
            shards.stream()
                .mapToLong(run -> Math.max(run.manifest().shards, run.highestSeq + 1))
                .max()
                .orElse(0));
    List<String> missing =
        IntStream.range(0, (int) expected)
            .filter(index -> present.getOrDefault(index, 0L) < most)
            .mapToObj(index -> index + "/" + count)
            .filter(isThereWithoutManifest.negate())
            .toList();
    return missing.isEmpty()
        ? null
        : new Shortfall(
            Shortfall.Kind.MISSING_SHARD,
            (expected - missing.size())
                + " of "
                + expected
                + " shards"
                + ofAttack(shards.get(0))
                + "; "
                + Shortfall.list(missing)
                + (missing.size() > 1 ? " are" : " is")
                + " missing"
                + (most > 1 ? " from one of " + most + " attacks" : ""));
  }
}
