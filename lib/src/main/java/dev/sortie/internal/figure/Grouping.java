package dev.sortie.internal.figure;

import dev.sortie.hit.Hit;
import java.util.List;
import java.util.Locale;

/** A way to sort hits into groups: by one of their fields, by a tag, or by their outcome. */
public record Grouping(String name) {
  static final String TAG = "tag:";

  public static final Grouping ATTACK = new Grouping("attack");

  public static final Grouping SCENARIO = new Grouping(TAG + "scenario");

  /** Sorts into {@code ok} and {@code failed}. */
  public static final Grouping OUTCOME = new Grouping("outcome");

  static final List<String> FIXED =
      List.of(
          "url", "method", "status", "attack", "label", "stage", "shard", "outcome", "run", "path");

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

  /** Returns the name of a hit's group, which is empty if it lacks the field. */
  public String of(Hit hit) {
    return switch (name) {
      case "url" -> hit.url();
      case "path" -> PathPattern.of(hit.url());
      case "method" -> hit.method();
      case "status" -> Integer.toString(hit.code());
      case "attack" -> hit.attack();
      case "label" -> hit.label();
      case "stage" -> hit.stage();
      case "shard" -> hit.shard();
      case "run" -> hit.runId();
      case "outcome" -> hit.succeeded() ? "ok" : "failed";
      default -> hit.tags().getOrDefault(name.substring(TAG.length()), "");
    };
  }

  /** Whether a stored summary may lack it, which says that no hit had the field. */
  boolean isOptional() {
    return isTag() || name.equals("run");
  }

  /** Whether a request's group is known only once it has ended. */
  public boolean dependsOnResponse() {
    return name.equals("status") || name.equals("outcome");
  }

  boolean isTag() {
    return name.startsWith(TAG);
  }

  /**
   * Whether a group's rates are over its own time. Other groups' are over the whole run, so that
   * they add up to its rate and three errors in a millisecond are not 3,000 a second.
   */
  public boolean hasOwnSpan() {
    return name.equals("stage")
        || name.equals("attack")
        || name.equals("shard")
        || name.equals("run");
  }
}
