package dev.sortie.internal.spec.plan;

import dev.sortie.internal.text.Printable;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/** Options as text, by their keys. */
public record PlanOptions(Map<String, List<String>> texts) {
  public static final String URL = "url";

  /** Returns no options. */
  public static PlanOptions none() {
    return new PlanOptions(Map.of());
  }

  /** Returns these options with other values for one. */
  public PlanOptions with(String key, List<String> given) {
    Map<String, List<String>> changed = new HashMap<>(texts);
    changed.put(key, given);
    return new PlanOptions(changed);
  }

  /** Runs a task, and puts an option before the message of its IllegalArgumentException. */
  public static <T> T checking(String key, Object value, Supplier<T> task) {
    try {
      return task.get();
    } catch (PlanFault placed) {
      throw placed;
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(
          "-" + key + " " + Printable.quote(value.toString()) + ": " + e.getMessage(), e);
    }
  }
}
