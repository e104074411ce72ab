package dev.sortie.internal.protocol.stream;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.MissingNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.sortie.internal.text.Bytes;
import java.io.IOException;

/**
 * What one event of a language model's stream says, in the formats of OpenAI's chat, completions
 * and responses, Anthropic's messages, and Ollama.
 *
 * @param text what it adds to the answer
 * @param hasTokens whether it has that, or reasoning, or part of a tool's call
 * @param usage the output tokens so far by the server's count; negative if it gives none
 * @param ends whether it is the end marker
 * @param error the server's message if it reports a failure; otherwise empty
 */
public record ModelEvent(String text, boolean hasTokens, long usage, boolean ends, String error) {
  private static final ObjectMapper MAPPER = new ObjectMapper();
  private static final int LONGEST_MESSAGE = 200;

  /** Reads an event. One that is not JSON says nothing, unless it is an error or {@code [DONE]}. */
  public static ModelEvent of(String name, Bytes data) {
    JsonNode event;
    try {
      event = MAPPER.readTree(data.array(), 0, data.size());
    } catch (IOException e) {
      event = MissingNode.getInstance();
    }
    if (!event.isObject()) {
      String text = new String(data.array(), 0, data.size(), UTF_8).strip();
      return new ModelEvent(
          "",
          false,
          -1,
          text.equals("[DONE]"),
          name.equals("error") ? message(TextNode.valueOf(text)) : "");
    }
    String type = event.path("type").asText(name);
    JsonNode failure =
        type.equals("response.failed") ? event.path("response").path("error") : event.path("error");
    if (failure.size() > 0
        || !failure.asText("").matches("|false")
        || type.equals("error")
        || type.equals("response.failed")
        || event.path("object").asText().equals("error")) {
      return failed(message(failure.isMissingNode() || failure.isNull() ? event : failure));
    }
    StringBuilder text = new StringBuilder();
    boolean other = false;
    for (JsonNode choice : event.path("choices")) {
      if (string(choice, "finish_reason").equals("error")) {
        return failed(
            choice.hasNonNull("error")
                ? message(choice.path("error"))
                : "its finish_reason is 'error'");
      }
      // Of several choices, the first is the answer.
      String piece = string(choice, "text") + string(choice.path("delta"), "content");
      text.append(choice.path("index").asInt() == 0 ? piece : "");
      other |= !piece.isEmpty() || hasOtherTokens(choice.path("delta"));
    }
    if (type.equals("content_block_delta")) {
      text.append(string(event.path("delta"), "text"));
      other = hasOtherTokens(event.path("delta"));
    } else if (type.startsWith("response.") && type.endsWith(".delta")) {
      text.append(type.equals("response.output_text.delta") ? string(event, "delta") : "");
      other = !string(event, "delta").isEmpty();
    } else if (event.has("done")) {
      text.append(string(event, "response")).append(string(event.path("message"), "content"));
      other = hasOtherTokens(event) || hasOtherTokens(event.path("message"));
    }
    boolean ends =
        event.path("done").asBoolean()
            || type.equals("message_stop")
            || type.equals("response.completed")
            || type.equals("response.incomplete");
    return new ModelEvent(text.toString(), other || !text.isEmpty(), usage(event), ends, "");
  }

  private static ModelEvent failed(String message) {
    return new ModelEvent("", false, -1, false, message);
  }

  private static String string(JsonNode parent, String key) {
    return parent.path(key).isTextual() ? parent.path(key).asText() : "";
  }

  private static boolean hasOtherTokens(JsonNode delta) {
    return !delta.path("tool_calls").isEmpty()
        || !(string(delta, "reasoning_content")
                + string(delta, "reasoning")
                + string(delta, "refusal")
                + string(delta, "thinking")
                + string(delta, "partial_json"))
            .isEmpty();
  }

  /** Anthropic's first event has a count too, within its message; that is not the final one. */
  private static long usage(JsonNode event) {
    JsonNode usage =
        event.has("usage") ? event.path("usage") : event.path("response").path("usage");
    JsonNode count =
        usage.has("completion_tokens")
            ? usage.path("completion_tokens")
            : usage.has("output_tokens") ? usage.path("output_tokens") : event.path("eval_count");
    return count.isIntegralNumber() ? count.asLong() : -1;
  }

  private static String message(JsonNode error) {
    String text =
        error.isTextual()
            ? error.asText()
            : error.path("message").isTextual() ? error.path("message").asText() : error.toString();
    return text.isEmpty()
        ? "without a message"
        : text.substring(0, Math.min(text.length(), LONGEST_MESSAGE));
  }
}
