package dev.sortie;

import static java.util.Objects.requireNonNull;

import dev.sortie.internal.spec.plan.PlanNode;
import dev.sortie.internal.text.Durations;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * One request of a {@link Scenario} and what is done with its response, or a branch or a loop of
 * steps. Its text may hold placeholders such as {@code {{uuid}}} and the names that earlier steps
 * extract. Faults are found when the attack is made. Immutable.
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

  /** Returns steps that are sent only if a condition holds, such as <code>{{n}} &gt; 10</code>. */
  public static Step when(String condition, Step... steps) {
    return new Step(Map.of("if", condition, "steps", List.of(steps)));
  }

  /** Returns steps that are sent with a probability from 0 to 1. */
  public static Step chance(double probability, Step... steps) {
    return new Step(
        Map.of("chance", BigDecimal.valueOf(probability).toPlainString(), "steps", List.of(steps)));
  }

  /** Returns steps that are sent several times. */
  public static Step repeat(int times, Step... steps) {
    return new Step(Map.of("repeat", times, "steps", List.of(steps)));
  }

  /**
   * Returns steps that are sent for each item of an extracted list, which they use under a name.
   */
  public static Step forEach(String list, String name, Step... steps) {
    return new Step(Map.of("for-each", list, "as", name, "steps", List.of(steps)));
  }

  /** Returns a step of {@link #when} or {@link #chance} with the steps for the other case. */
  public Step otherwise(Step... steps) {
    return with("else", List.of(steps));
  }

  /**
   * Returns it sent again, after a pause, until a condition holds. The last hit fails if it never
   * does.
   */
  public Step until(String condition, Duration every, int atMost) {
    return new Step(
        Map.of(
            "until",
            condition,
            "every",
            Durations.format(every),
            "at-most",
            atMost,
            "steps",
            List.of(this)));
  }

  /**
   * Returns it with a JSON body made of maps, lists, strings, numbers and booleans. A string that
   * is just one placeholder takes the type of its value.
   */
  public Step json(Object data) {
    return with("json", data);
  }

  /** Returns it with the statuses that count as success, in place of 200 to 399. */
  public Step expect(int... statuses) {
    return with("expect", Arrays.stream(statuses).boxed().toList());
  }

  /**
   * Returns it with its response read as a stream.
   *
   * @param kind {@code sse}, {@code lines} or {@code llm}
   */
  public Step stream(String kind) {
    return with("stream", kind);
  }

  /** Returns it with its stream left, as a success, at this latency. */
  public Step streamFor(Duration latency) {
    return with("stream-for", Durations.format(latency));
  }

  /** Returns it with its stream left, as a success, after so many events. */
  public Step streamEvents(long count) {
    return with("stream-events", count);
  }

  /** Returns it failed if its stream has no event for so long. */
  public Step streamIdle(Duration silence) {
    return with("stream-idle", Durations.format(silence));
  }

  /** Returns it with a deadline of its own; zero for none. */
  public Step timeout(Duration deadline) {
    return with("timeout", Durations.format(deadline));
  }

  /** Returns it with its own limit of redirects; -1 records the redirect itself. */
  public Step redirects(int most) {
    return with("redirects", most);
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

  /** Returns the nodes of some steps, each with its number after a place. */
  static List<PlanNode> nodes(String place, List<?> steps) {
    return IntStream.range(0, steps.size())
        .mapToObj(i -> ((Step) steps.get(i)).node(place + ", step " + (i + 1)))
        .toList();
  }

  private PlanNode node(String place) {
    Map<String, Object> all = new LinkedHashMap<>(keys);
    all.replaceAll(
        (key, value) ->
            List.of("steps", "else").contains(key) ? nodes(place, (List<?>) value) : value);
    return PlanNode.of(place, "", all);
  }
}
