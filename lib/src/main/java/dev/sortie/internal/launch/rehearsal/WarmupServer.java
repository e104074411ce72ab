package dev.sortie.internal.launch.rehearsal;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.sortie.internal.protocol.net.Transport;
import dev.sortie.internal.text.Url;
import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.ServerChannel;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.ssl.SslContext;
import io.netty.util.ReferenceCountUtil;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.security.GeneralSecurityException;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The servers that a warm-up talks to, on loopback, for as long as it lasts. */
final class WarmupServer implements AutoCloseable {
  /**
   * The warm-up's host name, which by RFC 6761 no real name server may answer for. Only this
   * class's name server is asked.
   */
  static final String NAME = "warm-up.invalid";

  private static final byte[] BODY = "warm\n".repeat(40).getBytes(US_ASCII);

  /** {@link #BODY} in gzip. */
  private static final byte[] PACKED_BODY =
      HexFormat.of().parseHex("1f8b08000000000002032b4f2ccae52a1ffa04008c959f2cc8000000");

  /**
   * Connections are closed often, so that the code that opens them is warmed too; less often with
   * TLS, which takes a handshake.
   */
  private static final int RESPONSES_PER_CONNECTION = 3;

  private static final int RESPONSES_PER_HANDSHAKE = 20;

  private final Transport transport;
  private final EventLoopGroup loop;
  private final InetAddress loopback = InetAddress.getByAddress(new byte[] {127, 0, 0, 1});
  private final List<Channel> listeners = new ArrayList<>();
  private @Nullable OwnCertificate identity;

  WarmupServer(Transport transport) throws IOException {
    this.transport = transport;
    loop =
        new MultiThreadIoEventLoopGroup(
            1, new DefaultThreadFactory("sortie-warm-up", true), transport.io());
  }

  X509Certificate certificate() throws GeneralSecurityException {
    if (identity == null) {
      identity = new OwnCertificate(NAME, loopback);
    }
    return identity.certificate;
  }

  /** Starts an HTTP/3 server, and returns its port. */
  int listenForQuic() throws IOException {
    return datagrams(Http3Responder.server(requireNonNull(identity), BODY)).getPort();
  }

  /** Starts a server of a URL's scheme, and returns its port. */
  int listen(Url url, boolean http2) throws IOException {
    boolean secure = url.isSecure();
    int responses = secure ? RESPONSES_PER_HANDSHAKE : RESPONSES_PER_CONNECTION;
    SslContext tls =
        secure ? requireNonNull(identity).serverContext(http2 ? "h2" : "http/1.1") : null;
    return serve(
        channel -> {
          if (tls != null) {
            channel.pipeline().addLast(tls.newHandler(channel.alloc()));
          }
          if (url.isWebSocket()) {
            channel.pipeline().addLast(WebSocketResponder.handlers(responses));
          } else {
            channel
                .pipeline()
                .addLast(
                    http2 ? new Http2Responder(BODY, url.isGrpc()) : new Http1Responder(responses));
          }
        });
  }

  /**
   * Starts a proxy whose every tunnel leads to an HTTP/1.1 server of its own, and returns its port.
   */
  int listenAsProxy(boolean socks) throws IOException {
    return serve(
        channel ->
            channel
                .pipeline()
                .addLast(new TunnelResponder(socks), new Http1Responder(RESPONSES_PER_CONNECTION)));
  }

  private int serve(Consumer<Channel> handlers) throws IOException {
    io.netty.channel.ChannelFactory<ServerChannel> listener = transport::server;
    return bound(
            new ServerBootstrap()
                .group(loop)
                .channelFactory(listener)
                .childOption(ChannelOption.ALLOCATOR, Transport.ALLOCATOR)
                .childHandler(
                    new ChannelInitializer<Channel>() {
                      @Override
                      protected void initChannel(Channel channel) {
                        handlers.accept(channel);
                        channel.pipeline().addLast(new CloseOnError());
                      }
                    })
                .bind(loopback, 0))
        .getPort();
  }

  /** Starts a name server that answers every question with the loopback address. */
  InetSocketAddress nameServer() throws IOException {
    return datagrams(new NameResponder());
  }

  private InetSocketAddress datagrams(ChannelHandler handler) throws IOException {
    io.netty.channel.ChannelFactory<Channel> socket = transport::datagram;
    return bound(
        new Bootstrap().group(loop).channelFactory(socket).handler(handler).bind(loopback, 0));
  }

  private InetSocketAddress bound(ChannelFuture binding) throws IOException {
    if (!binding.awaitUninterruptibly().isSuccess()) {
      throw new IOException(binding.cause());
    }
    listeners.add(binding.channel());
    return (InetSocketAddress) binding.channel().localAddress();
  }

  @Override
  public void close() {
    // A connection that is accepted while the loop stops would have Netty log a warning.
    listeners.forEach(listener -> listener.close().awaitUninterruptibly());
    loop.shutdownGracefully(0, 0, SECONDS).awaitUninterruptibly();
  }

  /** Answers each read as one request, which holds for small requests sent one at a time. */
  private static final class Http1Responder extends ChannelInboundHandlerAdapter {
    private final int limit;
    private int responses;

    Http1Responder(int limit) {
      this.limit = limit;
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object request) {
      ReferenceCountUtil.release(request);
      responses++;
      // As with real servers, heads repeat and change, and bodies come with a length, chunked or
      // gzipped.
      boolean chunked = responses % 3 == 0;
      boolean packed = responses == 2;
      byte[] body = packed ? PACKED_BODY : BODY;
      ByteBuf response = context.alloc().directBuffer(512);
      response.writeBytes(
          ("HTTP/1.1 200 OK\r\nServer: warm-up\r\n"
                  + (packed ? "Content-Encoding: gzip\r\n" : "")
                  + "Content-Type: text/plain\r\nETag: \""
                  + responses / 4
                  + "\"\r\nConnection: "
                  + (responses == limit ? "close" : "keep-alive")
                  + (chunked
                      ? "\r\nTransfer-Encoding: chunked\r\n\r\n" + Integer.toHexString(body.length)
                      : "\r\nContent-Length: " + body.length + "\r\n")
                  + "\r\n")
              .getBytes(US_ASCII));
      context.writeAndFlush(
          response.writeBytes(body).writeBytes((chunked ? "\r\n0\r\n\r\n" : "").getBytes(US_ASCII)),
          context.voidPromise());
    }
  }

  private static final class NameResponder
      extends SimpleChannelInboundHandler<io.netty.channel.socket.DatagramPacket> {
    private static final int HEADER_BYTES = 12;

    @Override
    protected void channelRead0(
        ChannelHandlerContext context, io.netty.channel.socket.DatagramPacket query) {
      ByteBuf in = query.content();
      int question = in.bytesBefore(HEADER_BYTES, in.writerIndex() - HEADER_BYTES, (byte) 0) + 5;
      // The query's id, the flags of a response, and counts of one question and one answer; the
      // question; then the answer: that name, type A, a TTL, 127.0.0.1.
      ByteBuf out =
          context
              .alloc()
              .directBuffer()
              .writeBytes(in, 0, 2)
              .writeBytes(HexFormat.of().parseHex("81800001000100000000"))
              .writeBytes(in, HEADER_BYTES, question)
              .writeBytes(HexFormat.of().parseHex("c00c000100010000003c00047f000001"));
      context.writeAndFlush(new io.netty.channel.socket.DatagramPacket(out, query.sender()));
    }
  }

  private static final class CloseOnError extends ChannelInboundHandlerAdapter {
    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
      context.close();
    }
  }
}
