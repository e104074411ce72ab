package dev.sortie.internal.protocol.websocket;

import dev.sortie.internal.Limits;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.http.websocketx.WebSocket13FrameDecoder;
import io.netty.handler.codec.http.websocketx.WebSocketDecoderConfig;
import java.util.function.IntConsumer;

/**
 * Netty's WebSocket frame decoder, extended to report the progress of an incomplete frame. Netty
 * passes on only whole ones.
 */
final class FrameDecoder extends WebSocket13FrameDecoder {
  private final IntConsumer onPart;

  /**
   * After each read that ends within a frame, {@code onPart} is told how many bytes of the payload
   * have come.
   */
  FrameDecoder(IntConsumer onPart) {
    super(
        WebSocketDecoderConfig.newBuilder()
            .expectMaskedFrames(false)
            .maxFramePayloadLength(Limits.BODY_BYTES)
            .closeOnProtocolViolation(false)
            .build());
    this.onPart = onPart;
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object message) throws Exception {
    super.channelRead(context, message);
    if (actualReadableBytes() > 0) {
      onPart.accept(actualReadableBytes());
    }
  }
}
