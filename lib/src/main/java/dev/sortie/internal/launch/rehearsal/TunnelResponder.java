package dev.sortie.internal.launch.rehearsal;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.util.ReferenceCountUtil;
import java.util.HexFormat;
import java.util.Iterator;
import java.util.stream.Stream;

/** Grants a tunnel as a proxy would, and leaves the connection to the handlers behind it. */
final class TunnelResponder extends ChannelInboundHandlerAdapter {
  private final Iterator<byte[]> replies;

  TunnelResponder(boolean socks) {
    // SOCKS5's three replies: use a password; password accepted; connected, from 127.0.0.1.
    replies =
        (socks
                ? Stream.of("0502", "0100", "050000017f0000010000").map(HexFormat.of()::parseHex)
                : Stream.of("HTTP/1.1 200 OK\r\n\r\n").map(head -> head.getBytes(US_ASCII)))
            .iterator();
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object request) {
    ReferenceCountUtil.release(request);
    context.writeAndFlush(Unpooled.wrappedBuffer(replies.next()), context.voidPromise());
    if (!replies.hasNext()) {
      context.pipeline().remove(this);
    }
  }
}
