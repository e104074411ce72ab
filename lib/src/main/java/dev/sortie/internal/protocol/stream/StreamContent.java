package dev.sortie.internal.protocol.stream;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/**
 * What checks see of a stream whose body was kept.
 *
 * @param events the data of each event
 * @param text a language model's answer; empty for other streams
 */
public record StreamContent(List<String> events, String text) {
  private static final Pattern SSE_START = Pattern.compile("\ufeff?\\s*(data|event|id|retry|):");

  /** Splits a body again, as it was split when it came. */
  public static StreamContent of(byte[] body) {
    List<String> events = new ArrayList<>();
    StringBuilder text = new StringBuilder();
    boolean isSse =
        SSE_START.matcher(new String(body, 0, Math.min(body.length, 64), UTF_8)).lookingAt();
    EventSplitter splitter =
        new EventSplitter(
            isSse,
            (type, data) -> {
              text.append(ModelEvent.of(type, data).text());
              return events.add(new String(data.array(), 0, data.size(), UTF_8));
            });
    try {
      splitter.add(body, 0, body.length);
      splitter.end();
    } catch (IOException e) {
      // The hit has failed for that event already.
    }
    return new StreamContent(events, text.toString());
  }
}
