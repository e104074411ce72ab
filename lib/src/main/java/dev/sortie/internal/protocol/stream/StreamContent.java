package dev.sortie.internal.protocol.stream;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sortie.internal.text.Bytes;
import java.io.IOException;
import java.util.AbstractList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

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
    Bytes joined = new Bytes(body.length);
    IntStream.Builder ends = IntStream.builder();
    StringBuilder text = new StringBuilder();
    boolean isSse =
        SSE_START.matcher(new String(body, 0, Math.min(body.length, 64), UTF_8)).lookingAt();
    EventSplitter splitter =
        new EventSplitter(
            isSse,
            (type, data) -> {
              ModelFormats.read(type, data).addTextTo(text);
              joined.write(data.array(), 0, data.size());
              ends.add(joined.size());
              return true;
            });
    try {
      splitter.add(body, 0, body.length);
      splitter.end();
    } catch (IOException e) {
      // The hit has failed for that event already.
    }
    return new StreamContent(new Events(joined.array(), ends.build().toArray()), text.toString());
  }

  /** The events in one array, because a string for each short event takes many times its size. */
  private static final class Events extends AbstractList<String> {
    private final byte[] joined;
    private final int[] ends;

    Events(byte[] joined, int[] ends) {
      this.joined = joined;
      this.ends = ends;
    }

    @Override
    public String get(int index) {
      int from = index == 0 ? 0 : ends[index - 1];
      return new String(joined, from, ends[index] - from, UTF_8);
    }

    @Override
    public int size() {
      return ends.length;
    }
  }
}
