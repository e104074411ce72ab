package dev.sortie.internal.protocol.stream;

import java.util.List;

/**
 * What one event of a language model's stream says, whatever its format.
 *
 * @param chunks what it adds to each choice of the answer
 * @param isKnown whether it is in one of the formats that {@link ModelFormats} reads
 * @param ends whether it is the end marker
 * @param error the server's message if it reports a failure; otherwise empty
 */
record ModelEvent(
    List<Chunk> chunks, ModelUsage usage, boolean isKnown, boolean ends, String error) {

  /** What a chunk does beside adding its characters. */
  enum Mark {
    NONE,
    /** It names the speaker's role, as the chunk before the first token does. */
    OPENS,
    /** Its reasoning may be a summary of the tokens that the server counts. */
    SUMMARISES,
    /** It gives the reason why its choice has finished. */
    FINISHES
  }

  /**
   * What an event adds to one choice.
   *
   * @param text the part of the answer's text
   * @param otherChars the length of the rest of the answer, such as part of a tool's call
   * @param reasoningChars the length of the reasoning
   */
  record Chunk(int choice, String text, int otherChars, int reasoningChars, Mark mark) {
    int answerChars() {
      return text.length() + otherChars;
    }

    int chars() {
      return answerChars() + reasoningChars;
    }
  }

  /** Whether it shows text, reasoning or part of a tool's call. */
  boolean hasTokens() {
    for (Chunk chunk : chunks) {
      if (chunk.chars() > 0) {
        return true;
      }
    }
    return false;
  }

  /** Adds its part of the answer's text. Of several choices, the first is the answer. */
  void addTextTo(StringBuilder answer) {
    for (Chunk chunk : chunks) {
      answer.append(chunk.choice == 0 ? chunk.text : "");
    }
  }
}
