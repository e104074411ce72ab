package dev.sortie.internal.websocket;

import dev.sortie.internal.Limits;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.http.websocketx.WebSocket13FrameDecoder;
import io.netty.handler.codec.http.websocketx.WebSocketDecoderConfig;
import java.util.function.IntConsumer;

/** Netty's decoder, which passes on only whole frames, with word of the one that is arriving. */
final class FrameDecoder extends WebSocket13FrameDecoder {
  private final IntConsumer onPart;

  /**
   * The consumer is told how much has come of a frame's payload, after each read that ends in one.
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
