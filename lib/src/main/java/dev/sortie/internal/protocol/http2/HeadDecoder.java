package dev.sortie.internal.protocol.http2;

import dev.sortie.internal.Limits;
import dev.sortie.internal.protocol.BadResponse;
import dev.sortie.internal.protocol.Failure;
import dev.sortie.internal.protocol.Head;
import io.netty.buffer.Unpooled;
import io.netty.handler.codec.http2.DefaultHttp2HeadersDecoder;
import io.netty.handler.codec.http2.Http2Exception;
import io.netty.handler.codec.http2.Http2Headers;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Decodes one connection's header blocks, and skips the work while they repeat to the byte. */
final class HeadDecoder {
  /** The most entries in HPACK's dynamic table: each takes at least 32 of its 4096 bytes. */
  private static final int TABLE_ENTRIES = 128;

  private final DefaultHttp2HeadersDecoder hpack =
      new DefaultHttp2HeadersDecoder(false, Limits.HEADER_BYTES);
  private byte[] lastBlock = {};
  private @Nullable TableUse lastUse;
  private Head last = Head.NONE;

  /**
   * How many repeats of the last block were skipped, and have yet to add their entries to the
   * dynamic table.
   */
  private int skippedRepeats;

  /** Returns a head of code 0 for a block that is not the head of a response, such as trailers. */
  Head decode(byte[] bytes, int from, int to) throws BadResponse {
    if (Arrays.equals(bytes, from, to, lastBlock, 0, lastBlock.length)) {
      if (lastUse == null) {
        lastUse = TableUse.of(lastBlock);
      }
      if (!lastUse.reads() || lastUse.inserts() == 0) {
        // Once the repeats would have filled the table, more of them leave it as it is.
        skippedRepeats +=
            lastUse.inserts() > 0 && skippedRepeats * lastUse.inserts() < TABLE_ENTRIES ? 1 : 0;
        return last;
      }
    }
    for (; skippedRepeats > 0; skippedRepeats--) {
      decode(lastBlock);
    }
    byte[] block = Arrays.copyOfRange(bytes, from, to);
    Http2Headers fields = decode(block);
    last = Head.of(fields.status(), fields, "HTTP/2.0");
    lastBlock = block;
    lastUse = null;
    return last;
  }

  private Http2Headers decode(byte[] block) throws BadResponse {
    try {
      return hpack.decodeHeaders(1, Unpooled.wrappedBuffer(block));
    } catch (Http2Exception.HeaderListSizeException e) {
      throw new BadResponse(Failure.HEAD_TOO_LARGE);
    } catch (Http2Exception e) {
      throw FrameReader.malformed("bad header compression");
    }
  }
}
