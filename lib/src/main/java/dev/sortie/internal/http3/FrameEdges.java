package dev.sortie.internal.http3;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;

/**
 * Follows where a stream's frames end. Netty's codec takes a stream that ends within one for whole.
 */
final class FrameEdges extends ChannelInboundHandlerAdapter {
  private boolean hasType;
  private int digitsLeft;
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
          digit(bytes.getUnsignedByte(at++));
        }
      }
    }
    context.fireChannelRead(message);
  }

  /** A type and a length are QUIC's integers, whose first two bits give their size. */
  private void digit(int value) {
    number = digitsLeft == 0 ? value & 0x3f : number << 8 | value;
    digitsLeft = (digitsLeft == 0 ? 1 << (value >> 6) : digitsLeft) - 1;
    if (digitsLeft == 0) {
      payloadLeft = hasType ? number : 0;
      hasType = !hasType;
    }
  }

  boolean isWithinFrame() {
    return hasType || digitsLeft > 0 || payloadLeft > 0;
  }
}
