package dev.sortie.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.sortie.internal.protocol.net.Alpn;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.handler.codec.http2.DefaultHttp2Headers;
import io.netty.handler.codec.http2.Http2ConnectionEncoder;
import io.netty.handler.codec.http2.Http2ConnectionHandler;
import io.netty.handler.codec.http2.Http2ConnectionHandlerBuilder;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2FrameAdapter;
import io.netty.handler.codec.http2.Http2Headers;
import io.netty.handler.codec.http2.Http2Settings;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslProvider;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** An HTTP/2 server on loopback whose frames a test decides. */
public final class Http2Server implements AutoCloseable {
  /** Answers one request, on the server's event loop. */
  public interface Script {
    void answer(Exchange exchange);
  }

  /** A request that has ended; {@code turn} counts those before it on its connection. */
  public record Exchange(
      Http2Headers headers,
      long bodyBytes,
      int turn,
      int id,
      Http2ConnectionEncoder encoder,
      ChannelHandlerContext context) {
    public long seq() {
      return headers.getLong("x-sortie-seq");
    }

    public void head(Http2Headers response, boolean last) {
      encoder.writeHeaders(context, id, response, 0, last, context.newPromise());
      context.channel().flush();
    }

    public void data(byte[] bytes, boolean last) {
      encoder.writeData(context, id, Unpooled.wrappedBuffer(bytes), 0, last, context.newPromise());
      context.channel().flush();
    }

    public void ok() {
      head(new DefaultHttp2Headers().status("200").add("content-type", "text/plain"), false);
      data("ok".getBytes(UTF_8), true);
    }

    public void okAfter(long millis) {
      context.executor().schedule(this::ok, millis, MILLISECONDS);
    }

    public void reset(Http2Error error) {
      encoder.writeRstStream(context, id, error.code(), context.newPromise());
      context.channel().flush();
    }

    /** Says that this stream is the last that will be processed. */
    public void goAway(Http2Error error) {
      goAway(id, error);
    }

    public void goAway(int lastId, Http2Error error) {
      encoder.writeGoAway(
          context, lastId, error.code(), Unpooled.EMPTY_BUFFER, context.newPromise());
      context.channel().flush();
    }

    public void drop() {
      context.close();
    }
  }

  private final EventLoopGroup loop = new MultiThreadIoEventLoopGroup(1, NioIoHandler.newFactory());
  private final List<Exchange> requests = Collections.synchronizedList(new ArrayList<>());
  private final AtomicInteger connections = new AtomicInteger();
  private final AtomicInteger mostStreams = new AtomicInteger();
  private final String url;

  public Http2Server(boolean secure, int maxStreams, Script script) throws Exception {
    SslContext tls =
        !secure
            ? null
            : SslContextBuilder.forServer(
                    Certificates.SERVER.keys().getPrivate(), Certificates.SERVER.certificate())
                .sslProvider(SslProvider.JDK)
                .applicationProtocolConfig(Alpn.offering(List.of("h2")))
                .build();
    Channel listener =
        new ServerBootstrap()
            .group(loop)
            .channel(NioServerSocketChannel.class)
            .childHandler(
                new ChannelInitializer<Channel>() {
                  @Override
                  protected void initChannel(Channel channel) {
                    connections.incrementAndGet();
                    if (tls != null) {
                      channel.pipeline().addLast(tls.newHandler(channel.alloc()));
                    }
                    Frames frames = new Frames(script);
                    frames.handler =
                        new Http2ConnectionHandlerBuilder()
                            .server(true)
                            .frameListener(frames)
                            .gracefulShutdownTimeoutMillis(0)
                            .initialSettings(new Http2Settings().maxConcurrentStreams(maxStreams))
                            .build();
                    channel
                        .pipeline()
                        .addLast(
                            frames.handler,
                            new ChannelInboundHandlerAdapter() {
                              @Override
                              public void exceptionCaught(
                                  ChannelHandlerContext context, Throwable cause) {
                                context.close();
                              }
                            });
                  }
                })
            .bind("127.0.0.1", 0)
            .sync()
            .channel();
    url =
        (secure ? "https" : "http")
            + "://127.0.0.1:"
            + ((InetSocketAddress) listener.localAddress()).getPort()
            + "/";
  }

  private final class Frames extends Http2FrameAdapter {
    private final Script script;
    private final Map<Integer, Http2Headers> heads = new HashMap<>();
    private final Map<Integer, Long> sizes = new HashMap<>();
    private @Nullable Http2ConnectionHandler handler;
    private int turn;

    Frames(Script script) {
      this.script = script;
    }

    @Override
    public void onHeadersRead(
        ChannelHandlerContext context,
        int id,
        Http2Headers headers,
        int dependency,
        short weight,
        boolean exclusive,
        int padding,
        boolean last) {
      heads.put(id, headers);
      mostStreams.accumulateAndGet(handler.connection().numActiveStreams(), Math::max);
      onDataRead(context, id, Unpooled.EMPTY_BUFFER, 0, last);
    }

    @Override
    public int onDataRead(
        ChannelHandlerContext context, int id, ByteBuf data, int padding, boolean last) {
      sizes.merge(id, (long) data.readableBytes(), Long::sum);
      // A request for /early is answered at its headers, and listed once it has ended.
      boolean early = heads.get(id).path().toString().equals("/early");
      Exchange exchange =
          new Exchange(heads.get(id), sizes.get(id), turn, id, handler.encoder(), context);
      if (last) {
        heads.remove(id);
        sizes.remove(id);
        turn++;
        requests.add(exchange);
      }
      if (early ? exchange.bodyBytes() == 0 : last) {
        script.answer(exchange);
      }
      return data.readableBytes() + padding;
    }
  }

  public String url() {
    return url;
  }

  public List<Exchange> requests() {
    return List.copyOf(requests);
  }

  public int connections() {
    return connections.get();
  }

  /** The most streams that were open on one connection. */
  public int mostStreams() {
    return mostStreams.get();
  }

  @Override
  public void close() {
    loop.shutdownGracefully(0, 1, SECONDS).syncUninterruptibly();
  }
}
