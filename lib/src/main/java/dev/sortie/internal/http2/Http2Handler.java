package dev.sortie.internal.http2;

import dev.sortie.internal.Limits;
import dev.sortie.internal.wire.Failures;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.http2.AbstractHttp2ConnectionHandlerBuilder;
import io.netty.handler.codec.http2.DefaultHttp2Connection;
import io.netty.handler.codec.http2.DefaultHttp2RemoteFlowController;
import io.netty.handler.codec.http2.Http2CodecUtil;
import io.netty.handler.codec.http2.Http2ConnectionDecoder;
import io.netty.handler.codec.http2.Http2ConnectionEncoder;
import io.netty.handler.codec.http2.Http2ConnectionHandler;
import io.netty.handler.codec.http2.Http2Exception;
import io.netty.handler.codec.http2.Http2Settings;
import io.netty.handler.codec.http2.UniformStreamByteDistributor;
import io.netty.util.AsciiString;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Netty's HTTP/2 codec, set up for a client that reads all it is sent at once. */
final class Http2Handler extends Http2ConnectionHandler {
  /** Data is consumed on arrival, so a window only has to be too large to ever throttle. */
  static final int WINDOW_BYTES = 1 << 30;

  private final Http2Streams streams;

  private Http2Handler(
      Http2ConnectionDecoder decoder,
      Http2ConnectionEncoder encoder,
      Http2Settings settings,
      Http2Streams streams) {
    super(decoder, encoder, settings);
    this.streams = streams;
  }

  static Http2Handler of(Http2Streams streams) {
    return new Builder(streams).make();
  }

  private static final class Builder
      extends AbstractHttp2ConnectionHandlerBuilder<Http2Handler, Builder> {
    private final Http2Streams streams;

    Builder(Http2Streams streams) {
      this.streams = streams;
    }

    Http2Handler make() {
      DefaultHttp2Connection connection = new DefaultHttp2Connection(false);
      // Requests have no priorities, and the default distributor keeps a tree of them.
      connection
          .remote()
          .flowController(
              new DefaultHttp2RemoteFlowController(
                  connection, new UniformStreamByteDistributor(connection)));
      return connection(connection)
          .frameListener(streams)
          .gracefulShutdownTimeoutMillis(0)
          .initialSettings(
              new Http2Settings()
                  .pushEnabled(false)
                  .initialWindowSize(WINDOW_BYTES)
                  .maxHeaderListSize(Limits.HEADER_BYTES))
          // Each number is new, and would push the headers that do repeat out of the table.
          .headerSensitivityDetector(
              (name, value) -> RequestHeaders.SEQ.equals(AsciiString.of(name)))
          .build();
    }

    @Override
    protected Http2Handler build(
        Http2ConnectionDecoder decoder, Http2ConnectionEncoder encoder, Http2Settings settings) {
      return new Http2Handler(decoder, encoder, settings, streams);
    }
  }

  @Override
  protected void onStreamError(
      ChannelHandlerContext context,
      boolean outbound,
      Throwable cause,
      Http2Exception.StreamException error) {
    streams.streamFailed(error.streamId(), describe(error));
    super.onStreamError(context, outbound, cause, error);
  }

  @Override
  protected void onConnectionError(
      ChannelHandlerContext context,
      boolean outbound,
      Throwable cause,
      @Nullable Http2Exception error) {
    streams.connectionFailed(
        error == null || error.getCause() instanceof IOException
            ? Failures.describe(cause)
            : describe(error));
    super.onConnectionError(context, outbound, cause, error);
  }

  private String describe(Http2Exception error) {
    if (String.valueOf(error.getMessage()).contains("exceeded max allowed size")) {
      return Failures.HEAD_TOO_LARGE;
    }
    return streams.isSettled()
        ? "malformed response: HTTP/2 " + error.error()
        : "the server does not speak HTTP/2";
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    if (Http2CodecUtil.getEmbeddedHttp2Exception(cause) != null) {
      onError(context, false, cause);
    } else {
      streams.connectionFailed(Failures.describe(cause));
    }
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) throws Exception {
    super.channelInactive(context);
    streams.closed();
  }
}
