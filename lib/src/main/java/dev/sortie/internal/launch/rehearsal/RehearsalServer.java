package dev.sortie.internal.launch.rehearsal;

import static java.util.concurrent.TimeUnit.SECONDS;

import dev.sortie.internal.protocol.Scheme;
import dev.sortie.internal.protocol.net.Transport;
import dev.sortie.internal.protocol.scheme.Http1Responder;
import dev.sortie.internal.protocol.scheme.StandInHost;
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
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.security.GeneralSecurityException;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/** The servers that a rehearsal talks to, on loopback, for as long as it lasts. */
final class RehearsalServer implements StandInHost, AutoCloseable {
  /**
   * The rehearsal's host name, which by RFC 6761 no real name server may answer for. Only this
   * class's name server is asked.
   */
  private static final String NAME = "rehearsal.invalid";

  private final Extent extent;
  final Transport transport;
  private final String host;
  private final EventLoopGroup loop;
  private final InetAddress loopback = InetAddress.getByAddress(new byte[] {127, 0, 0, 1});
  private final List<Channel> listeners = new ArrayList<>();
  private @Nullable OwnCertificate identity;

  /** With {@code byName}, the URLs of its servers have a host that {@link #nameServer} resolves. */
  RehearsalServer(Transport transport, boolean byName, Extent extent) throws IOException {
    this.extent = extent;
    host = byName ? NAME : "127.0.0.1";
    this.transport = transport;
    loop =
        new MultiThreadIoEventLoopGroup(
            1, new DefaultThreadFactory("sortie-rehearsal", true), transport.io());
  }

  /** The certificates that a client must trust to reach the servers that have been started. */
  List<X509Certificate> certificates() {
    return identity == null ? List.of() : List.of(identity.certificate);
  }

  private OwnCertificate identity() throws IOException {
    if (identity == null) {
      try {
        identity = new OwnCertificate(NAME, loopback);
      } catch (GeneralSecurityException e) {
        throw new IOException(e);
      }
    }
    return identity;
  }

  @Override
  public String listenForQuic(BiFunction<PrivateKey, X509Certificate, ChannelHandler> responder)
      throws IOException {
    return "https://"
        + host
        + ":"
        + datagrams(responder.apply(identity().key, identity().certificate)).getPort();
  }

  @Override
  public String listen(Scheme scheme, String version, IntFunction<List<ChannelHandler>> responder)
      throws IOException {
    int responses = scheme.secure ? extent.responsesPerHandshake : extent.responsesPerConnection;
    SslContext tls = scheme.secure ? identity().serverContext(version) : null;
    int port =
        serve(
            channel -> {
              if (tls != null) {
                channel.pipeline().addLast(tls.newHandler(channel.alloc()));
              }
              responder.apply(responses).forEach(channel.pipeline()::addLast);
            });
    return scheme + "://" + host + ":" + port;
  }

  /**
   * Starts a proxy whose every tunnel leads to an HTTP/1.1 server of its own, and returns its port.
   */
  int listenAsProxy(boolean socks) throws IOException {
    return serve(
        channel ->
            channel
                .pipeline()
                .addLast(
                    new TunnelResponder(socks),
                    new Http1Responder(Extent.FULL.responsesPerConnection)));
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
