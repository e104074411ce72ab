package dev.sortie.internal.warmup;

import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.http.HttpObjectAggregator;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.codec.http.websocketx.WebSocketServerProtocolHandler;

/** Sends each WebSocket message back. */
final class WebSocketResponder extends ChannelInboundHandlerAdapter {
  static ChannelHandler[] handlers() {
    return new ChannelHandler[] {
      new HttpServerCodec(),
      new HttpObjectAggregator(1024),
      new WebSocketServerProtocolHandler("/"),
      new WebSocketResponder()
    };
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object frame) {
    context.writeAndFlush(frame, context.voidPromise());
  }
}
