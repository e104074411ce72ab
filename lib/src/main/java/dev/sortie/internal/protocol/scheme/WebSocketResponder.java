package dev.sortie.internal.protocol.scheme;

import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.http.HttpObjectAggregator;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.codec.http.websocketx.CloseWebSocketFrame;
import io.netty.handler.codec.http.websocketx.WebSocketServerProtocolHandler;
import java.util.List;

/** Echoes each WebSocket message, and closes after a given number of them. */
final class WebSocketResponder extends ChannelInboundHandlerAdapter {
  private int left;

  private WebSocketResponder(int replies) {
    left = replies;
  }

  static List<ChannelHandler> handlers(int replies) {
    return List.of(
        new HttpServerCodec(),
        new HttpObjectAggregator(1024),
        new WebSocketServerProtocolHandler("/"),
        new WebSocketResponder(replies));
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object frame) {
    context.write(frame, context.voidPromise());
    if (--left == 0) {
      context.write(new CloseWebSocketFrame(), context.voidPromise());
    }
    context.flush();
  }
}
