package dev.sortie.encode;

import dev.sortie.internal.check.CheckContext;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Judges a response as GraphQL does, where a failure comes with status 200. */
final class GraphQl {
  private static final int LONGEST_ERROR = 500;
  private static final String NO_RESPONSE = "the body is not a GraphQL response";

  private GraphQl() {}

  /** Returns the error of a whole body, which is empty if there is none. */
  static String error(CheckContext hit) {
    Object json = hit.json();
    Set<String> messages = new LinkedHashSet<>();
    if (json instanceof List<?> batch && !batch.isEmpty()) {
      batch.forEach(response -> collect(response, messages));
    } else {
      collect(json, messages);
    }
    String all = String.join("; ", messages);
    return all.length() > LONGEST_ERROR ? all.substring(0, LONGEST_ERROR) + "..." : all;
  }

  private static void collect(@Nullable Object response, Set<String> messages) {
    Object errors = response instanceof Map<?, ?> map ? map.get("errors") : null;
    if (errors instanceof List<?> list && !list.isEmpty()) {
      for (Object error : list) {
        messages.add(
            error instanceof Map<?, ?> map
                    && map.get("message") instanceof String message
                    && !message.isBlank()
                ? message
                : "GraphQL error without a message");
      }
    } else if ((errors != null && !(errors instanceof List<?>))
        || !(response instanceof Map<?, ?> map && map.get("data") instanceof Map<?, ?>)) {
      messages.add(NO_RESPONSE);
    }
  }
}
