package dev.sortie.internal.protocol.stream;

import com.fasterxml.jackson.databind.JsonNode;

/**
 * A server's own count of the tokens that a model has made so far.
 *
 * @param output all of them, with reasoning; negative if the server gives no count
 * @param reasoning those that were reasoning; zero if the server does not say
 */
record ModelUsage(long output, long reasoning) {
  static final ModelUsage NONE = new ModelUsage(-1, 0);

  /** Anthropic's first event has a count too, within its message; that is not the final one. */
  static ModelUsage of(JsonNode event) {
    JsonNode usage =
        event.has("usage") ? event.path("usage") : event.path("response").path("usage");
    if (usage.path("completion_tokens").isIntegralNumber()) {
      return ofChat(usage);
    } else if (usage.path("output_tokens").isIntegralNumber()) {
      JsonNode details = usage.path("output_tokens_details");
      return new ModelUsage(
          count(usage, "output_tokens"),
          Math.max(count(details, "reasoning_tokens"), count(details, "thinking_tokens")));
    } else if (event.path("eval_count").isIntegralNumber()) {
      return new ModelUsage(count(event, "eval_count"), 0);
    }
    JsonNode gemini = event.path("usageMetadata");
    long thoughts = count(gemini, "thoughtsTokenCount");
    long output = count(gemini, "candidatesTokenCount") + thoughts;
    return output > 0 ? new ModelUsage(output, thoughts) : NONE;
  }

  /** OpenAI counts reasoning within the completion. xAI counts it apart, as its total shows. */
  private static ModelUsage ofChat(JsonNode usage) {
    long completion = count(usage, "completion_tokens");
    long reasoning =
        Math.max(
            count(usage.path("completion_tokens_details"), "reasoning_tokens"),
            count(usage, "reasoning_tokens"));
    boolean isApart =
        reasoning > completion
            || count(usage, "total_tokens")
                == count(usage, "prompt_tokens") + completion + reasoning;
    return new ModelUsage(isApart ? completion + reasoning : completion, reasoning);
  }

  /** A count is kept within an int, so that sums of counts cannot overflow. */
  private static long count(JsonNode parent, String key) {
    return Math.max(0, Math.min(Integer.MAX_VALUE, parent.path(key).asLong()));
  }
}
