package dev.sortie;

import static java.util.Objects.requireNonNull;

import dev.sortie.internal.plan.PlanNode;
import dev.sortie.internal.text.Durations;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * One request of a {@link Scenario}, and what is done with its response. Its text may hold
 * placeholders such as {@code {{uuid}}} and the names that earlier steps extract. Faults are found
 * when the attack is made. Immutable.
 */
public final class Step {
  /** The step as a plan's file would have it. */
  private final Map<String, Object> keys;

  private Step(Map<String, Object> keys) {
    this.keys = keys;
  }

  /** Returns a GET of a URL. */
  public static Step get(String url) {
    return of("GET", url);
  }

  /** Returns a request without headers or body. */
  public static Step of(String method, String url) {
    return new Step(Map.of("method", method, "url", url));
  }

  private Step with(String key, Object value) {
    Map<String, Object> more = new LinkedHashMap<>(keys);
    more.put(key, requireNonNull(value));
    return new Step(more);
  }

  private Step withEntry(String key, String name, Object value) {
    Map<Object, Object> more =
        new LinkedHashMap<>(keys.get(key) instanceof Map<?, ?> earlier ? earlier : Map.of());
    more.put(requireNonNull(name), requireNonNull(value));
    return with(key, more);
  }

  /** Returns it with the label of its hits, which is otherwise the method and the URL. */
  public Step named(String label) {
    return with("name", label);
  }

  /** Returns it with a header, in place of any of that name. */
  public Step header(String name, String value) {
    return withEntry("headers", name, value);
  }

  /** Returns it with a body. JSON gets its Content-Type if the step has none. */
  public Step body(String text) {
    return with("body", text);
  }

  /** Returns it with one more field of a URL-encoded form. */
  public Step form(String name, String value) {
    return withEntry("form", name, value);
  }

  /**
   * Returns it with one more check, such as {@code $.stock > 0}, which fails the hit if it is
   * false.
   */
  public Step check(String expression) {
    List<Object> more =
        new ArrayList<>(keys.get("checks") instanceof List<?> earlier ? earlier : List.of());
    more.add(requireNonNull(expression));
    return with("checks", more);
  }

  /** Returns it with the first match of a JSONPath kept under a name, for later steps. */
  public Step extract(String name, String jsonPath) {
    return extract(name, Map.of("json", jsonPath));
  }

  /**
   * Returns it with an extraction in the keys of a plan, such as {@code Map.of("header",
   * "Location")}.
   */
  public Step extract(String name, Map<String, String> how) {
    return withEntry("extract", name, Map.copyOf(how));
  }

  /** Returns it with a pause after it, drawn evenly between two times. */
  public Step thinkTime(Duration shortest, Duration longest) {
    return with("think-time", Durations.format(shortest) + "-" + Durations.format(longest));
  }

  PlanNode node(String place) {
    return PlanNode.of(place, "", keys);
  }
}
