package dev.sortie.internal.figure.run;

import dev.sortie.internal.text.Timestamps;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ThreadLocalRandom;

/**
 * What a run set out to do, as the {@code manifest} field of a hit holds it. docs/results.md lists
 * the keys. A key that is absent or damaged reads as zero, which promises nothing.
 */
public record Manifest(Map<String, String> entries) {
  public static final Manifest NONE = new Manifest(Map.of());

  public static final String START = "start";
  public static final String REQUESTS = "requests";
  public static final String ITERATIONS = "iterations";
  public static final String AFTER_WARMUP = "after_warmup";
  public static final String DURATION = "duration";
  public static final String IDLE = "idle";
  public static final String FINISHES = "finishes";
  public static final String SKIPS = "skips";
  public static final String ANNOUNCES_END = "announces_end";
  public static final String ENDED = "ended";
  public static final String SLOW = "slow";
  public static final String STEERED = "steered";
  public static final String TOTAL = "total";
  public static final String SHARDS = "shards";
  public static final String SCHEDULE = "schedule";
  public static final String MISSED = "missed";
  public static final String PAUSED = "paused";
  public static final String STOPPED = "stopped";
  public static final String INPUT_WAIT = "input_wait";
  public static final String SHORTFALL = "shortfall";

  /** With a stage's number after it: when a steered run paused. No hit has such a stage. */
  public static final String PAUSE = "pause_";

  /** Each pause makes the manifest longer, so those after this stage are left out. */
  public static final int LAST_NOTED_STAGE = 100;

  /** The tags of a log-in's hits, which are no steps of their iteration. */
  public static final Map<String, String> LOGIN_TAGS = Map.of("phase", "login");

  /**
   * No vowels and no digits, so that neither grep nor a spreadsheet takes an id for something else.
   */
  private static final String ID_LETTERS = "bcdfghjklmnpqrstvwxz";

  /** Returns a new identity for a run or for a stream of summaries. */
  public static String newId() {
    char[] id = new char[8];
    for (int i = 0; i < id.length; i++) {
      id[i] = ID_LETTERS.charAt(ThreadLocalRandom.current().nextInt(ID_LETTERS.length()));
    }
    return new String(id);
  }

  /** Returns a count, or a time in nanoseconds. */
  public long number(String key) {
    String digits = text(key);
    return digits.matches("\\d{1,18}") ? Long.parseLong(digits) : 0;
  }

  /** Returns a value as it stands. */
  public String text(String key) {
    return entries.getOrDefault(key, "");
  }

  /** When the run's clock started, in nanoseconds since 1970. */
  public long start() {
    try {
      return entries.containsKey(START)
          ? Timestamps.unixNanos(new Timestamps().parse(text(START)))
          : 0;
    } catch (IllegalArgumentException | ArithmeticException e) {
      return 0;
    }
  }

  /** What the schedule counts: requests, or the iterations of a plan. */
  public String unit() {
    return entries.containsKey(ITERATIONS) ? ITERATIONS : REQUESTS;
  }

  /** How many of those this shard was to send. */
  public long count() {
    return number(unit());
  }

  /**
   * Returns what two manifests of one run say together. Their figures only grow as a run goes on.
   */
  public Manifest merge(Manifest other) {
    Map<String, String> both = new TreeMap<>(entries);
    other.entries.forEach(
        (key, value) -> {
          if (!both.containsKey(key) || other.number(key) > number(key)) {
            both.put(key, value);
          }
        });
    return new Manifest(both);
  }
}
