package dev.sortie.internal.launch.rehearsal;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sortie.internal.protocol.stream.StreamContent;
import dev.sortie.internal.protocol.stream.StreamMeter;
import dev.sortie.internal.protocol.stream.StreamOptions;
import dev.sortie.internal.protocol.stream.Unpacker;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.zip.GZIPOutputStream;

/**
 * Reads a made-up stream in memory. Loading the JSON parser takes some 200 ms, which a loop would
 * otherwise add to the gaps of every stream that is open at its first event.
 */
final class StreamRehearsal {
  private static final int ROUNDS = 100;
  private static final byte[] STREAM =
      """
      data: {"choices":[{"index":0,"delta":{"content":"\\u00e9 a"},"finish_reason":null}]}

      event: content_block_delta
      data: {"delta":{"text":"b"},"done":false,"created":1790000000000,"ms":1.5}

      data: {"choices":[],"usage":{"completion_tokens":2}}

      data: [DONE]

      """
          .getBytes(UTF_8);

  private StreamRehearsal() {}

  static void run() {
    byte[] packed = packed();
    for (int round = 0; round < ROUNDS; round++) {
      read(StreamOptions.Kind.LLM, "", STREAM);
      read(StreamOptions.Kind.LINES, "gzip", packed);
    }
    StreamContent.of(STREAM);
  }

  /** Loads the native decoder of a coding, which would hold a loop up as well. */
  static void load(String coding) {
    try {
      Unpacker.of(coding).close();
    } catch (IOException e) {
      // The server may never use this coding. If it does, the hit has the reason.
    }
  }

  private static void read(StreamOptions.Kind kind, String coding, byte[] body) {
    StreamMeter meter = new StreamMeter(new StreamOptions(kind, 0, 0, 0), coding, 0, 0);
    meter.add(body, 0, body.length, 1, (bytes, offset, length) -> {});
    meter.end();
    meter.close();
  }

  private static byte[] packed() {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (GZIPOutputStream out = new GZIPOutputStream(bytes)) {
      out.write(STREAM);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return bytes.toByteArray();
  }
}
