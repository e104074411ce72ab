package dev.sortie.internal.warmup;

import static java.util.Objects.requireNonNull;

import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.http2.DefaultHttp2Headers;
import io.netty.handler.codec.http2.Http2ConnectionEncoder;
import io.netty.handler.codec.http2.Http2ConnectionHandler;
import io.netty.handler.codec.http2.Http2ConnectionHandlerBuilder;
import io.netty.handler.codec.http2.Http2FrameAdapter;
import io.netty.handler.codec.http2.Http2Headers;
import org.jspecify.annotations.Nullable;

/** Answers each HTTP/2 request with the same body. */
final class Http2Responder extends Http2FrameAdapter {
  private final byte[] body;
  private @Nullable Http2ConnectionEncoder encoder;

  private Http2Responder(byte[] body) {
    this.body = body;
  }

  static ChannelHandler handler(byte[] body) {
    Http2Responder responder = new Http2Responder(body);
    Http2ConnectionHandler handler =
        new Http2ConnectionHandlerBuilder()
            .server(true)
            .frameListener(responder)
            .gracefulShutdownTimeoutMillis(0)
            .build();
    responder.encoder = handler.encoder();
    return handler;
  }

  @Override
  public void onHeadersRead(
      ChannelHandlerContext context,
      int id,
      Http2Headers request,
      int dependency,
      short weight,
      boolean exclusive,
      int padding,
      boolean last) {
    Http2Headers response =
        new DefaultHttp2Headers()
            .status("200")
            .add("server", "warm-up")
            .addInt("etag", id / 8)
            .addInt("content-length", body.length);
    requireNonNull(encoder).writeHeaders(context, id, response, 0, false, context.newPromise());
    requireNonNull(encoder)
        .writeData(context, id, Unpooled.wrappedBuffer(body), 0, true, context.newPromise());
  }
}
