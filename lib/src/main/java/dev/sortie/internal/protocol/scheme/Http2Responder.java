package dev.sortie.internal.protocol.scheme;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.ByteToMessageDecoder;
import java.util.HexFormat;
import java.util.List;

/**
 * Answers each HTTP/2 request of the rehearsal with the same few frames, and ignores the payload of
 * the frames it receives.
 */
final class Http2Responder extends ByteToMessageDecoder {
  private static final int PREFACE_BYTES = 24;
  private static final int FRAME_HEADER_BYTES = 9;
  private static final int HEADERS = 1;

  /**
   * HPACK for status 200 and a literal ETag of one character, which is appended for each response.
   */
  private static final byte[] HEAD = HexFormat.of().parseHex("880f1301");

  private static final byte[] GRPC_HEAD =
      "\u0088\u000f\u0010\u0010application/grpc".getBytes(ISO_8859_1);
  private static final byte[] GRPC_OK = "\0\u000bgrpc-status\u00010".getBytes(ISO_8859_1);

  private final boolean grpc;
  private final byte[] body = Http1Responder.BODY;
  private boolean sawPreface;

  Http2Responder(boolean grpc) {
    this.grpc = grpc;
  }

  @Override
  protected void decode(ChannelHandlerContext context, ByteBuf in, List<Object> none) {
    ByteBuf out = context.alloc().directBuffer();
    if (!sawPreface && in.isReadable(PREFACE_BYTES)) {
      sawPreface = true;
      in.skipBytes(PREFACE_BYTES);
      // An empty SETTINGS frame.
      out.writeMedium(0).writeShort(0x0400).writeInt(0);
    }
    while (sawPreface
        && in.isReadable(FRAME_HEADER_BYTES)
        && in.isReadable(FRAME_HEADER_BYTES + in.getMedium(in.readerIndex()))) {
      int length = in.readMedium();
      int type = in.readShort() >> 8;
      int stream = in.readInt();
      in.skipBytes(length);
      if (type == HEADERS && grpc) {
        out.writeMedium(GRPC_HEAD.length).writeShort(0x0104).writeInt(stream).writeBytes(GRPC_HEAD);
        out.writeMedium(5 + body.length)
            .writeShort(0)
            .writeInt(stream)
            .writeByte(0)
            .writeInt(body.length)
            .writeBytes(body);
        out.writeMedium(GRPC_OK.length).writeShort(0x0105).writeInt(stream).writeBytes(GRPC_OK);
      } else if (type == HEADERS) {
        // A HEADERS frame with END_HEADERS, then a DATA frame with END_STREAM.
        out.writeMedium(HEAD.length + 1)
            .writeShort(0x0104)
            .writeInt(stream)
            .writeBytes(HEAD)
            .writeByte('a' + stream / 8 % 26);
        out.writeMedium(body.length).writeShort(0x0001).writeInt(stream).writeBytes(body);
      }
    }
    context.writeAndFlush(out, context.voidPromise());
  }
}
