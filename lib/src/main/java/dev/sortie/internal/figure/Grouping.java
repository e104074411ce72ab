package dev.sortie.internal.figure;

import dev.sortie.hit.Hit;
import dev.sortie.internal.text.FlagValues;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A way to sort hits into groups: by one of their fields, by a tag, or by their outcome. */
public final class Grouping {
  /** What hits are sorted by. */
  enum Field {
    URL,
    METHOD,
    STATUS,
    ATTACK,
    LABEL,
    STAGE,
    SHARD,
    OUTCOME,
    RUN,
    PATH,
    TAG
  }

  static final String TAG = "tag:";

  /** The names of the groupings other than tags, in the order of {@link Field}. */
  static final List<String> FIXED =
      Stream.of(Field.values()).filter(field -> field != Field.TAG).map(FlagValues::spelt).toList();

  public static final Grouping ATTACK = new Grouping("attack");
  public static final Grouping STATUS = new Grouping("status");
  public static final Grouping SCENARIO = new Grouping(TAG + "scenario");

  /** Sorts into {@code ok} and {@code failed}. */
  public static final Grouping OUTCOME = new Grouping("outcome");

  final Field field;
  private final String name;
  private final String tag;

  /** Takes a name as {@link #name} gives it. */
  public Grouping(String name) {
    this.name = name;
    field = FIXED.contains(name) ? Field.values()[FIXED.indexOf(name)] : Field.TAG;
    tag = name.startsWith(TAG) ? name.substring(TAG.length()) : name;
  }

  /** Parses a name such as {@code url} or {@code tag:region}. */
  public static Grouping parse(String text) {
    String name = text.strip();
    String lower = name.toLowerCase(Locale.ROOT);
    if (FIXED.contains(lower)) {
      return new Grouping(lower);
    }
    if (lower.equals("scenario")) {
      return SCENARIO;
    }
    if (lower.startsWith(TAG) && name.length() > TAG.length()) {
      return new Grouping(TAG + name.substring(TAG.length()));
    }
    throw new IllegalArgumentException(
        "expected " + String.join(", ", FIXED) + ", scenario or tag:NAME");
  }

  /** Its name in flags, rules and summaries. */
  public String name() {
    return name;
  }

  /** Returns the name of a hit's group, which is empty if the hit lacks the field. */
  public String of(Hit hit) {
    return switch (field) {
      case URL -> hit.url();
      case PATH -> PathPattern.of(hit.url());
      case METHOD -> hit.method();
      case STATUS -> Integer.toString(hit.code());
      case ATTACK -> hit.attack();
      case LABEL -> hit.label();
      case STAGE -> hit.stage();
      case SHARD -> hit.shard();
      case RUN -> hit.runId();
      case OUTCOME -> hit.succeeded() ? "ok" : "failed";
      case TAG -> hit.tags().getOrDefault(tag, "");
    };
  }

  /** Whether a request's group is known only once it has ended. */
  public boolean dependsOnResponse() {
    return field == Field.STATUS || field == Field.OUTCOME;
  }

  /**
   * Whether a group's rates are over its own time. Other groups' are over the whole run, so that
   * they add up to its rate and three errors in a millisecond are not 3,000 a second.
   */
  public boolean hasOwnSpan() {
    return field == Field.STAGE
        || field == Field.ATTACK
        || field == Field.SHARD
        || field == Field.RUN;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Grouping grouping && name.equals(grouping.name);
  }

  @Override
  public int hashCode() {
    return name.hashCode();
  }
}
