package dev.sortie.internal.protocol.http3;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.sortie.internal.Limits;
import dev.sortie.internal.protocol.Call;
import dev.sortie.internal.protocol.Connection;
import dev.sortie.internal.protocol.ConnectionListener;
import dev.sortie.internal.protocol.Failure;
import dev.sortie.internal.protocol.Failures;
import dev.sortie.internal.protocol.Settings;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.http3.DefaultHttp3SettingsFrame;
import io.netty.handler.codec.http3.DefaultHttp3UnknownFrame;
import io.netty.handler.codec.http3.Http3;
import io.netty.handler.codec.http3.Http3ClientConnectionHandler;
import io.netty.handler.codec.http3.Http3ErrorCode;
import io.netty.handler.codec.http3.Http3GoAwayFrame;
import io.netty.handler.codec.http3.Http3Settings;
import io.netty.handler.codec.quic.QuicChannel;
import io.netty.handler.codec.quic.QuicConnectionCloseEvent;
import io.netty.handler.codec.quic.QuicStreamLimitChangedEvent;
import io.netty.handler.codec.quic.QuicStreamType;
import io.netty.handler.codec.quic.QuicTransportParameters;
import io.netty.util.ReferenceCountUtil;
import io.netty.util.concurrent.Future;
import java.util.IdentityHashMap;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** An HTTP/3 connection, which carries many calls at once, each on a QUIC stream. */
public final class Http3Connection extends ChannelInboundHandlerAdapter implements Connection {
  /** A frame type that RFC 9114 section 7.2.8 reserves, and that every peer ignores. */
  private static final long RESERVED_FRAME = 0x40;

  final IdentityHashMap<Call, RequestStream> streams = new IdentityHashMap<>();

  /** How many frames have come on any stream. */
  long reads;

  private final Channel socket;
  private final int maxStreams;
  private @Nullable QuicChannel quic;
  private @Nullable ConnectionListener listener;

  /** A call for which the server has yet to allow a stream. */
  private @Nullable RequestStream waiting;

  private boolean usable = true;
  private boolean limitKnown;
  private @Nullable Failure closeFailure;

  /** Returns the handler for a QUIC connection that is yet to be made over a socket. */
  public Http3Connection(Channel socket, Settings settings) {
    this.socket = socket;
    maxStreams = settings.maxStreams > 0 ? settings.maxStreams : Integer.MAX_VALUE;
  }

  @Override
  public void handlerAdded(ChannelHandlerContext context) {
    quic = (QuicChannel) context.channel();
    ChannelHandler control =
        new ChannelInboundHandlerAdapter() {
          @Override
          public void channelRead(ChannelHandlerContext ignored, Object frame) {
            if (frame instanceof Http3GoAwayFrame goAway) {
              goAway(goAway.id());
            }
            ReferenceCountUtil.release(frame);
          }
        };
    context
        .pipeline()
        .addFirst(
            new Http3ClientConnectionHandler(
                control,
                null,
                null,
                new DefaultHttp3SettingsFrame(
                    new Http3Settings().maxFieldSectionSize(Limits.HEADER_BYTES)),
                true));
  }

  /** Starts to carry calls, once the handshake is done. */
  public Connection open(ConnectionListener listener) {
    this.listener = listener;
    QuicTransportParameters server = requireNonNull(quic).peerTransportParameters();
    if (server != null && server.maxIdleTimeout() > 0) {
      long millis = Math.max(1, server.maxIdleTimeout() / 3);
      Future<?> timer =
          socket.eventLoop().scheduleWithFixedDelay(this::keepAlive, millis, millis, MILLISECONDS);
      socket.closeFuture().addListener(closed -> timer.cancel(false));
    }
    socket
        .closeFuture()
        .addListener(
            closed -> {
              end(null);
              listener.closed();
            });
    return this;
  }

  /**
   * Keeps the server's idle timeout from ending a connection on which a response is due (RFC 9114
   * section 5.1). Netty cannot send QUIC's PING, so an empty frame stands in for it.
   */
  private void keepAlive() {
    Channel control = Http3.getLocalControlStream(requireNonNull(quic));

    if (control != null && !streams.isEmpty()) {
      control.writeAndFlush(new DefaultHttp3UnknownFrame(RESERVED_FRAME, Unpooled.EMPTY_BUFFER));
    }
  }

  /**
   * At least 1 while usable: the server grants credit for an ended stream a moment later, and one
   * call may wait for that.
   */
  @Override
  public int capacity() {
    return !usable ? 0 : (int) Math.max(1, Math.min(maxStreams, streams.size() + allowed()));
  }

  /** The server's limit on streams is only known a moment after the handshake. */
  @Override
  public boolean isSettled() {
    return !usable || limitKnown || allowed() > 0;
  }

  @Override
  public String refusal() {
    return "GOAWAY";
  }

  private long allowed() {
    return requireNonNull(quic).peerAllowedStreams(QuicStreamType.BIDIRECTIONAL);
  }

  @Override
  public void send(Call call) {
    RequestStream stream = new RequestStream(this, call, streams.isEmpty());
    streams.put(call, stream);
    if (allowed() > 0) {
      stream.open(requireNonNull(quic));
    } else {
      waiting = stream;
    }
  }

  @Override
  public void userEventTriggered(ChannelHandlerContext context, Object event) {
    if (event instanceof QuicStreamLimitChangedEvent) {
      limitKnown |= allowed() > 0;
      RequestStream next = waiting;
      if (next != null && allowed() > 0) {
        waiting = null;
        next.open(requireNonNull(quic));
      }
      changed();
    } else if (event instanceof QuicConnectionCloseEvent close) {
      usable = false;
      closeFailure = failureOf(close);
      // QUIC lingers before it closes the channel, so the connection is ended here.
      if (streams.isEmpty()) {
        // At once, or the pool would take a lack of room for a refusal.
        end(null);
      } else {
        // What came before the close is read first.
        context.executor().execute(() -> end(null));
      }
    }
  }

  /** Returns null if the server gave no error. */
  private static @Nullable Failure failureOf(QuicConnectionCloseEvent close) {
    if (close.error() == (close.isApplicationClose() ? Http3ErrorCode.H3_NO_ERROR.code() : 0)) {
      return null;
    } else if (!close.isTlsError()) {
      return Failure.connection(
          "connection closed by the server: "
              + (close.isApplicationClose()
                  ? RequestStream.errorName(close.error())
                  : "QUIC error " + close.error()));
    }
    int alert = QuicConnectionCloseEvent.extractTlsError(close.error());
    return switch (alert) {
      case 42 -> Failure.tls("bad certificate");
      case 116 -> Failure.NO_CLIENT_CERTIFICATE;
      case 120 -> Failure.tls("the server does not offer h3");
      default -> Failure.tls("alert " + alert);
    };
  }

  /** Why the server closed the connection, or null if it has not or gave no error. */
  public @Nullable Failure closeFailure() {
    return closeFailure;
  }

  /** Streams from this id on were not processed, and never will be. */
  private void goAway(long id) {
    usable = false;
    List.copyOf(streams.values()).forEach(stream -> stream.goAway(id));
    changed();
  }

  private void changed() {
    if (listener != null) {
      listener.changed();
    }
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    if (listener != null) {
      end(Failures.of(cause));
    }
  }

  /** Ends every call, with the given failure or else one that says how far it had come. */
  public void end(@Nullable Failure cause) {
    usable = false;
    closeFailure = closeFailure != null ? closeFailure : cause;
    List.copyOf(streams.values()).forEach(RequestStream::lost);
    if (listener != null) {
      listener.broke(closeFailure != null ? closeFailure : Failure.CLOSED_EARLY);
    }
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    end(null);
    if (listener != null) {
      socket.close();
    }
  }

  @Override
  public void abort(Call call) {
    RequestStream stream = requireNonNull(streams.get(call));
    // Silence for a whole timeout may mean a dead connection.
    usable &= reads != stream.readsBefore;
    stream.forget();
  }

  @Override
  public void close() {
    usable = false;
    socket
        .eventLoop()
        .execute(
            () ->
                requireNonNull(quic)
                    .close(true, Http3ErrorCode.H3_NO_ERROR.code(), Unpooled.EMPTY_BUFFER)
                    .addListener(closed -> socket.close()));
  }
}
