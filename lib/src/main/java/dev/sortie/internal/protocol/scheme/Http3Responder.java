package dev.sortie.internal.protocol.scheme;

import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInitializer;
import io.netty.handler.codec.http3.DefaultHttp3DataFrame;
import io.netty.handler.codec.http3.DefaultHttp3Headers;
import io.netty.handler.codec.http3.DefaultHttp3HeadersFrame;
import io.netty.handler.codec.http3.Http3;
import io.netty.handler.codec.http3.Http3DataFrame;
import io.netty.handler.codec.http3.Http3HeadersFrame;
import io.netty.handler.codec.http3.Http3RequestStreamInboundHandler;
import io.netty.handler.codec.http3.Http3ServerConnectionHandler;
import io.netty.handler.codec.quic.QuicChannel;
import io.netty.handler.codec.quic.QuicSslContextBuilder;
import io.netty.handler.codec.quic.QuicStreamChannel;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;

/** Answers each HTTP/3 request with the same body. */
final class Http3Responder extends Http3RequestStreamInboundHandler {
  private static final int WINDOW_BYTES = 1 << 20;

  /** Returns the handler of a server's UDP socket. */
  static ChannelHandler server(PrivateKey key, X509Certificate certificate) {
    ChannelHandler streams =
        new ChannelInitializer<QuicStreamChannel>() {
          @Override
          protected void initChannel(QuicStreamChannel stream) {
            stream.pipeline().addLast(new Http3Responder());
          }
        };
    return Http3.newQuicServerCodecBuilder()
        .sslContext(
            QuicSslContextBuilder.forServer(key, null, certificate)
                .applicationProtocols("h3")
                .build())
        .initialMaxData(WINDOW_BYTES)
        .initialMaxStreamDataBidirectionalRemote(WINDOW_BYTES)
        .initialMaxStreamsBidirectional(100)
        .handler(
            new ChannelInitializer<QuicChannel>() {
              @Override
              protected void initChannel(QuicChannel connection) {
                connection.pipeline().addLast(new Http3ServerConnectionHandler(streams));
              }
            })
        .build();
  }

  @Override
  protected void channelRead(ChannelHandlerContext context, Http3HeadersFrame frame) {
    context.write(
        new DefaultHttp3HeadersFrame(
            new DefaultHttp3Headers().status("200").add("content-type", "text/plain")));
    context
        .writeAndFlush(new DefaultHttp3DataFrame(Unpooled.wrappedBuffer(Http1Responder.BODY)))
        .addListener(QuicStreamChannel.SHUTDOWN_OUTPUT);
  }

  @Override
  protected void channelRead(ChannelHandlerContext context, Http3DataFrame frame) {
    frame.release();
  }

  @Override
  protected void channelInputClosed(ChannelHandlerContext context) {
    // The response has gone out already.
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    context.close();
  }
}
