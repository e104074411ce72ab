package dev.sortie.internal.protocol.stream;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.MissingNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.sortie.internal.protocol.stream.ModelEvent.Chunk;
import dev.sortie.internal.protocol.stream.ModelEvent.Mark;
import dev.sortie.internal.text.Bytes;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/**
 * Reads one event in the formats of OpenAI's chat, completions and responses, Anthropic's messages,
 * Gemini and Ollama.
 */
final class ModelFormats {
  private static final ObjectMapper MAPPER = new ObjectMapper();
  private static final int LONGEST_MESSAGE = 200;

  /**
   * The codes with which servers say that they gave an answer up. Other reasons to finish, such as
   * a limit of tokens or a content filter, are the service working as it should.
   */
  private static final Set<String> FAILED_FINISHES =
      Set.of(
          "abort",
          "aborted",
          "canceled",
          "cancelled",
          "error",
          "failed",
          "insufficient_system_resource",
          "malformed_function_call",
          "network_error",
          "other",
          "timeout");

  private final List<Chunk> chunks = new ArrayList<>(1);
  private boolean ends;
  private String error = "";

  private ModelFormats() {}

  /** Reads an event. One that is not JSON says nothing, unless it is an error or {@code [DONE]}. */
  static ModelEvent read(String name, Bytes data) {
    JsonNode event;
    try {
      event = MAPPER.readTree(data.array(), 0, data.size());
    } catch (IOException e) {
      event = MissingNode.getInstance();
    }
    if (!event.isObject()) {
      String text = new String(data.array(), 0, data.size(), UTF_8).strip();
      String error = name.equals("error") ? message(TextNode.valueOf(text)) : "";
      return new ModelEvent(List.of(), ModelUsage.NONE, false, text.equals("[DONE]"), error);
    }
    String type = event.path("type").asText(name);
    JsonNode failure =
        type.equals("response.failed") ? event.path("response").path("error") : event.path("error");
    if (failure.size() > 0
        || !(failure.asText("").isEmpty() || failure.asText().equals("false"))
        || type.equals("error")
        || type.equals("response.failed")
        || event.path("object").asText().equals("error")) {
      String error = message(failure.isMissingNode() || failure.isNull() ? event : failure);
      return new ModelEvent(List.of(), ModelUsage.NONE, true, false, error);
    }
    return new ModelFormats().read(type, event);
  }

  private ModelEvent read(String type, JsonNode event) {
    boolean isKnown = true;
    if (event.has("choices")) {
      event.path("choices").forEach(this::readChoice);
    } else if (type.startsWith("response.")) {
      readResponse(type, event);
    } else if (type.startsWith("content_block_") || type.startsWith("message_")) {
      readMessage(type, event.path("delta"));
    } else if (event.has("candidates") || event.has("promptFeedback")) {
      readGemini(event);
    } else if (event.has("done")) {
      readOllama(event);
    } else {
      isKnown = false;
    }
    ends |= event.path("done").asBoolean();

    return new ModelEvent(chunks, ModelUsage.of(event), isKnown, ends, error);
  }

  /** Reads a choice of OpenAI's chat or completions. Mistral's content may be a list of parts. */
  private void readChoice(JsonNode choice) {
    JsonNode delta = choice.path("delta");
    int reasoning = Math.max(length(delta, "reasoning_content"), length(delta, "reasoning"));
    reasoning += textOf(delta.path("thinking")).length();
    for (JsonNode part : delta.path("content")) {
      reasoning += textOf(part.path("thinking")).length();
    }
    Mark mark = delta.hasNonNull("role") ? Mark.OPENS : Mark.NONE;
    if (readFinish(choice, "finish_reason")) {
      mark = Mark.FINISHES;
    }
    chunks.add(
        new Chunk(
            choice.path("index").asInt(),
            string(choice, "text") + textOf(delta.path("content")),
            callChars(delta) + length(delta, "refusal"),
            reasoning,
            mark));
  }

  /** Reads an event of OpenAI's responses. */
  private void readResponse(String type, JsonNode event) {
    String delta = string(event, "delta");
    if (type.equals("response.output_text.delta")) {
      chunks.add(new Chunk(0, delta, 0, 0, Mark.NONE));
    } else if (type.startsWith("response.reasoning") && type.endsWith(".delta")) {
      Mark mark = type.startsWith("response.reasoning_summary") ? Mark.SUMMARISES : Mark.NONE;
      chunks.add(new Chunk(0, "", 0, delta.length(), mark));
    } else if (type.endsWith(".delta")) {
      chunks.add(new Chunk(0, "", delta.length(), 0, Mark.NONE));
    } else if (type.equals("response.completed") || type.equals("response.incomplete")) {
      ends = true;
      readFinish(event.path("response"), "status");
      readFinish(event.path("response").path("incomplete_details"), "reason");
    }
  }

  /** Reads an event of Anthropic's messages. */
  private void readMessage(String type, JsonNode delta) {
    ends = type.equals("message_stop");
    readFinish(delta, "stop_reason");
    int thinking = length(delta, "thinking");
    Mark mark = thinking > 0 ? Mark.SUMMARISES : Mark.NONE;
    if (delta.has("text") || delta.has("partial_json") || delta.has("thinking")) {
      chunks.add(
          new Chunk(0, string(delta, "text"), length(delta, "partial_json"), thinking, mark));
    }
  }

  private void readGemini(JsonNode event) {
    String blockReason = string(event.path("promptFeedback"), "blockReason");
    if (!blockReason.isEmpty()) {
      error = message(TextNode.valueOf("its blockReason is '" + blockReason + "'"));
    }
    for (JsonNode candidate : event.path("candidates")) {
      StringBuilder text = new StringBuilder();
      int other = 0;
      int thoughts = 0;
      for (JsonNode part : candidate.path("content").path("parts")) {
        if (part.path("thought").asBoolean()) {
          thoughts += length(part, "text");
        } else {
          text.append(string(part, "text"));
          other += part.path("functionCall").toString().length();
          other += length(part.path("executableCode"), "code");
          other += length(part.path("inlineData"), "data");
        }
      }
      Mark mark = thoughts > 0 ? Mark.SUMMARISES : Mark.NONE;
      if (readFinish(candidate, "finishReason")) {
        mark = Mark.FINISHES;
      }
      chunks.add(
          new Chunk(candidate.path("index").asInt(), text.toString(), other, thoughts, mark));
    }
  }

  private void readOllama(JsonNode event) {
    JsonNode message = event.path("message");
    readFinish(event, "done_reason");
    Chunk chunk =
        new Chunk(
            0,
            string(event, "response") + string(message, "content"),
            callChars(message),
            length(event, "thinking") + length(message, "thinking"),
            Mark.NONE);
    if (chunk.chars() > 0 || !event.path("done").asBoolean()) {
      chunks.add(chunk);
    }
  }

  /** Notes a reason to finish that is a failure, and returns whether there is any reason. */
  private boolean readFinish(JsonNode parent, String key) {
    String reason = string(parent, key);
    if (FAILED_FINISHES.contains(reason.toLowerCase(Locale.ROOT))) {
      error =
          parent.hasNonNull("error")
              ? message(parent.path("error"))
              : "its " + key + " is '" + reason + "'";
    }
    // Some servers write a word where they mean that there is no reason yet.
    return !reason.isEmpty()
        && !reason.equals("null")
        && !reason.equals("FINISH_REASON_UNSPECIFIED");
  }

  /** Returns the length of the calls in a message. A part of a call is never of length zero. */
  private static int callChars(JsonNode message) {
    JsonNode legacy = message.path("function_call");
    int chars = length(legacy, "name") + length(legacy, "arguments");
    for (JsonNode call : message.path("tool_calls")) {
      JsonNode function = call.path("function");
      chars += Math.max(1, length(function, "name") + length(function, "arguments"));
    }
    return chars;
  }

  /** Returns a string, or the joined texts of a list of parts. */
  private static String textOf(JsonNode content) {
    if (!content.isArray()) {
      return content.isTextual() ? content.asText() : "";
    }
    StringBuilder text = new StringBuilder();
    content.forEach(part -> text.append(string(part, "text")));
    return text.toString();
  }

  private static String string(JsonNode parent, String key) {
    return parent.path(key).isTextual() ? parent.path(key).asText() : "";
  }

  private static int length(JsonNode parent, String key) {
    return string(parent, key).length();
  }

  private static String message(JsonNode error) {
    JsonNode message = error.isTextual() ? error : error.path("message");
    String text = message.isTextual() ? message.asText() : error.toString();
    return text.isEmpty()
        ? "without a message"
        : text.substring(0, Math.min(text.length(), LONGEST_MESSAGE));
  }
}
