package dev.sortie;

import dev.sortie.internal.spec.plan.PlanOptions;
import dev.sortie.internal.text.Durations;
import dev.sortie.pacer.Rate;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * How much to send, and for how long. For scenarios, rates and limits count iterations. Immutable.
 */
public final class Load {
  /** The keys of a plan that a load takes the place of. */
  private static final List<String> KEYS =
      List.of(
          "rate",
          "stages",
          "users",
          "user-stages",
          "workers",
          "duration",
          "requests",
          "warmup",
          "pace",
          "slope",
          "sine-amp",
          "sine-period",
          "sine-offset");

  private final Map<String, List<String>> options;

  private Load(Map<String, List<String>> options) {
    this.options = options;
  }

  /** Returns an open loop: requests go out at this rate, however slow the server is. */
  public static Load rate(Rate rate) {
    return new Load(Map.of("rate", List.of(rate.toString())));
  }

  /** Returns an open loop whose rate follows the stages, and which ends with them. */
  public static Load stages(Stage... stages) {
    return new Load(Map.of("stages", Stage.items(stages)));
  }

  /** Returns a closed loop: each user begins an iteration when the last has ended. */
  public static Load users(int count) {
    if (count < 1) {
      throw new IllegalArgumentException("the users must be 1 or more, but are " + count);
    }
    return new Load(Map.of("users", List.of(Integer.toString(count))));
  }

  /** Returns a closed loop whose number of users follows the stages, and which ends with them. */
  public static Load userStages(Stage... stages) {
    return new Load(Map.of("user-stages", Stage.items(stages)));
  }

  private Load with(String key, String value) {
    Map<String, List<String>> more = new HashMap<>(options);
    more.put(key, List.of(value));
    return new Load(more);
  }

  /** Returns it with an end in time. */
  public Load lasting(Duration duration) {
    return with("duration", Durations.format(duration));
  }

  /** Returns it with an end after so many requests or iterations. */
  public Load limit(long count) {
    if (count < 1) {
      throw new IllegalArgumentException("the limit must be 1 or more, but is " + count);
    }
    return with("requests", Long.toString(count));
  }

  /**
   * Returns it with a time at its first level before it. Those hits have the stage {@code warmup},
   * and count towards neither end.
   */
  public Load afterWarmup(Duration warmup) {
    return with("warmup", Durations.format(warmup));
  }

  PlanOptions applyTo(PlanOptions plan) {
    PlanOptions changed = plan;
    for (String key : KEYS) {
      changed = changed.with(key, options.getOrDefault(key, List.of()));
    }
    return changed;
  }
}
