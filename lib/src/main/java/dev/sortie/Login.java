package dev.sortie;

import static java.util.Objects.requireNonNull;

import dev.sortie.internal.spec.plan.PlanNode;
import dev.sortie.internal.text.Durations;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Steps that each user runs once, and again to renew. Their values and cookies last from one
 * iteration to the next. Their hits have the tag {@code phase=login}. Immutable.
 */
public final class Login {
  private final Map<String, Object> keys;

  private Login(Map<String, Object> keys) {
    this.keys = keys;
  }

  /** Returns a log-in that is never renewed. */
  public static Login of(Step... steps) {
    return new Login(Map.of("steps", Step.nodes("the log-in", List.of(steps))));
  }

  private Login with(String key, Object value) {
    Map<String, Object> more = new HashMap<>(keys);
    more.put(key, value);
    return new Login(more);
  }

  /** Returns it renewed before it is so old. */
  public Login renewAfter(Duration lifetime) {
    return with("renew-after", Durations.format(lifetime));
  }

  /** Returns it renewed before the seconds have passed that it extracts under a name. */
  public Login renewAfter(String extraction) {
    return with("renew-after", requireNonNull(extraction));
  }

  /**
   * Returns it renewed when a step gets one of these statuses. That step is then sent once more.
   */
  public Login renewOn(int... statuses) {
    return with("renew-on", Arrays.stream(statuses).boxed().toList());
  }

  /** Returns it with the number of sessions that serve the iterations at a rate; by default 10. */
  public Login sessions(int count) {
    return with("sessions", count);
  }

  PlanNode node() {
    return PlanNode.of("the log-in", "", keys);
  }
}
