package dev.sortie.internal.protocol.http3;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;

/**
 * Tracks the HTTP/3 frame boundaries of a stream, because Netty's codec takes a stream that ends
 * within a frame for complete.
 */
final class FrameEdges extends ChannelInboundHandlerAdapter {
  private boolean hasType;
  private int varintBytesLeft;
  private long number;
  private long payloadLeft;

  @Override
  public void channelRead(ChannelHandlerContext context, Object message) {
    if (message instanceof ByteBuf bytes) {
      for (int at = bytes.readerIndex(); at < bytes.writerIndex(); ) {
        int passed = (int) Math.min(payloadLeft, bytes.writerIndex() - at);
        payloadLeft -= passed;
        at += passed;
        if (passed == 0) {
          varintByte(bytes.getUnsignedByte(at++));
        }
      }
    }
    context.fireChannelRead(message);
  }

  /**
   * Reads one byte of a frame's type or length. Both are QUIC variable-length integers, whose first
   * two bits give their size.
   */
  private void varintByte(int value) {
    number = varintBytesLeft == 0 ? value & 0x3f : number << 8 | value;
    varintBytesLeft = (varintBytesLeft == 0 ? 1 << (value >> 6) : varintBytesLeft) - 1;
    if (varintBytesLeft == 0) {
      payloadLeft = hasType ? number : 0;
      hasType = !hasType;
    }
  }

  boolean isWithinFrame() {
    return hasType || varintBytesLeft > 0 || payloadLeft > 0;
  }
}
