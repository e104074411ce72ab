package dev.sortie.internal.figure;

import dev.sortie.hit.Hit;
import dev.sortie.internal.figure.run.Shortfall;
import dev.sortie.internal.text.Durations;
import dev.sortie.internal.text.Printable;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Notices when the hits of a distributed attack are not those of each shard, once and whole. */
final class Shards {
  private static final int MOST = 100_000;

  private static final long SLACK_NANOS = 1_000_000_000;
  private static final Pattern NAME = Pattern.compile("(\\d{1,6})/([1-9]\\d{0,5})");

  /** A shard of one attack. */
  record Key(String attack, String shard) {}

  /** The ends of a shard's hits. */
  static final class Extent {
    long first = Long.MAX_VALUE;
    long firstSeq;

    /** How often its first hit was seen. */
    long copies;

    long last;
    long lastSeq;

    void add(long from, long fromSeq, long seen, long to, long toSeq) {
      if (from < first || (from == first && fromSeq < firstSeq)) {
        first = from;
        firstSeq = fromSeq;
        copies = seen;
      } else if (from == first && fromSeq == firstSeq) {
        copies += seen;
      }
      last = Math.max(last, to);
      lastSeq = Math.max(lastSeq, toSeq);
    }
  }

  final Map<Key, Extent> extents = new HashMap<>();

  Extent of(Key key) {
    return extents.size() < MOST
        ? extents.computeIfAbsent(key, absent -> new Extent())
        : extents.getOrDefault(key, new Extent());
  }

  void add(Hit hit, long at) {
    of(new Key(hit.attack(), hit.shard())).add(at, hit.seq(), 1, at, hit.seq());
  }

  void addAll(Shards other) {
    other.extents.forEach(
        (key, its) -> of(key).add(its.first, its.firstSeq, its.copies, its.last, its.lastSeq));
  }

  List<String> warnings() {
    Map<String, Map<Integer, SortedMap<Integer, Extent>>> attacks = new TreeMap<>();
    extents.forEach(
        (key, extent) -> {
          Matcher name = NAME.matcher(key.shard());
          if (name.matches()) {
            attacks
                .computeIfAbsent(key.attack(), absent -> new TreeMap<>())
                .computeIfAbsent(Integer.parseInt(name.group(2)), absent -> new TreeMap<>())
                .put(Integer.parseInt(name.group(1)), extent);
          }
        });
    List<String> warnings = new ArrayList<>();
    attacks.forEach(
        (attack, counts) ->
            counts.forEach(
                (count, shards) ->
                    inspect(
                        attack.isEmpty() ? "" : " of " + Printable.quote(attack),
                        count,
                        shards,
                        warnings)));
    return warnings;
  }

  /** Both the clock and the schedule must show a gap, since at a low rate the clock alone would. */
  private static void inspect(
      String ofAttack, int count, SortedMap<Integer, Extent> shards, List<String> warnings) {
    Extent all = new Extent();
    shards.values().forEach(its -> all.add(its.first, its.firstSeq, 1, its.last, its.lastSeq));
    Map<String, List<String>> findings = new LinkedHashMap<>();
    BiConsumer<String, String> note =
        (finding, shard) ->
            findings.computeIfAbsent(finding, absent -> new ArrayList<>()).add(shard);
    for (int i = 0; i < count; i++) {
      String name = i + "/" + count;
      Extent its = shards.get(i);
      if (its == null) {
        note.accept("Missing", name);
        continue;
      }
      if (all.last - its.last > SLACK_NANOS && all.lastSeq - its.lastSeq >= count) {
        note.accept(
            "Ended early",
            name + " (by " + Durations.rounded(Duration.ofNanos(all.last - its.last)) + ")");
      }
      if (its.first - all.first > SLACK_NANOS && its.firstSeq - all.firstSeq >= count) {
        note.accept(
            "Started late",
            name + " (by " + Durations.rounded(Duration.ofNanos(its.first - all.first)) + ")");
      }
      if (its.copies > 1) {
        note.accept("Given twice, and counted twice", name);
      }
    }
    findings.forEach(
        (finding, names) ->
            warnings.add(
                finding
                    + ": shard"
                    + (names.size() > 1 ? "s " : " ")
                    + Shortfall.list(names)
                    + ofAttack
                    + "."));
  }
}
