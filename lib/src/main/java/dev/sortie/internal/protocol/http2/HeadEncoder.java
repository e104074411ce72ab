package dev.sortie.internal.protocol.http2;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.sortie.internal.protocol.Request;
import dev.sortie.internal.text.Bytes;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.handler.codec.http2.DefaultHttp2HeadersEncoder;
import io.netty.handler.codec.http2.Http2Exception;
import io.netty.handler.codec.http2.Http2HeadersEncoder;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * Encodes one connection's request headers with HPACK, and skips the work while one request
 * repeats.
 */
final class HeadEncoder {
  private static final int TABLE_BYTES = 4096;

  /**
   * The start of the sequence number's header, a literal that is not indexed: indexing would evict
   * the headers that do repeat.
   */
  private static final byte[] SEQ_NAME =
      ("\0" + (char) Request.SEQ_HEADER.length() + Request.SEQ_HEADER.toLowerCase(Locale.ROOT))
          .getBytes(US_ASCII);

  private final DefaultHttp2HeadersEncoder hpack =
      new DefaultHttp2HeadersEncoder(Http2HeadersEncoder.NEVER_SENSITIVE, true);
  private final Bytes block = new Bytes(256);

  /**
   * The request whose encoded headers start {@code block}, if they left the dynamic table unchanged
   * and so can be sent again.
   */
  private @Nullable RequestHeaders repeatable;

  private int repeatableBytes;

  /** Returns the request's header block, in a buffer that the next call overwrites. */
  Bytes encode(RequestHeaders request, long seq) {
    if (request != repeatable) {
      ByteBuf encoded = Unpooled.buffer();
      try {
        hpack.encodeHeaders(1, request.fields, encoded);
      } catch (Http2Exception e) {
        throw new IllegalStateException(e);
      }
      byte[] bytes = ByteBufUtil.getBytes(encoded);
      repeatable = TableUse.changesTable(bytes) ? null : request;
      repeatableBytes = bytes.length;
      block.truncate(0);
      block.write(bytes);
    }
    block.truncate(repeatableBytes);
    block.write(SEQ_NAME);
    block.write(0);
    int digits = block.size();
    block.decimal(seq);
    block.array()[digits - 1] = (byte) (block.size() - digits);
    return block;
  }

  /** Applies the server's limit on the dynamic table's size, which the next block announces. */
  void limitTable(long bytes) {
    repeatable = null;
    try {
      hpack.maxHeaderTableSize(Math.min(bytes, TABLE_BYTES));
    } catch (Http2Exception e) {
      throw new IllegalStateException(e);
    }
  }
}
