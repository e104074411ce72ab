package dev.sortie.internal.protocol.http2;

import dev.sortie.internal.protocol.Arrivals;
import dev.sortie.internal.protocol.Connection;
import dev.sortie.internal.protocol.ConnectionListener;
import dev.sortie.internal.protocol.DirectChannelWriter;
import dev.sortie.internal.protocol.Origin;
import dev.sortie.internal.protocol.Settings;
import dev.sortie.internal.protocol.SocketReader;
import io.netty.channel.Channel;
import java.nio.ByteBuffer;

/** Starts HTTP/2 on one loop's channels, and holds what those connections share. */
public final class Http2 {
  /** The lowest limit on concurrent streams that RFC 9113 advises a server to set. */
  private static final int USUAL_STREAMS = 100;

  final byte[] readScratch = new byte[64 << 10];
  final ByteBuffer nativeScratch = DirectChannelWriter.newScratch();
  final HiddenLimits hiddenLimits = new HiddenLimits();
  final int maxStreams;
  final Arrivals arrivals;

  private final SocketReader reader;

  /** Returns the protocol for one loop. */
  public Http2(Settings settings, SocketReader reader, Arrivals arrivals) {
    this.arrivals = arrivals;
    this.reader = reader;
    maxStreams = settings.maxStreams > 0 ? settings.maxStreams : Integer.MAX_VALUE;
  }

  /** How many streams a server probably allows, before its SETTINGS have come. */
  public static int expectedCapacity(Settings settings) {
    return settings.maxStreams > 0 ? Math.min(settings.maxStreams, USUAL_STREAMS) : USUAL_STREAMS;
  }

  /** Takes over an open channel. */
  public Connection start(Channel channel, Origin origin, ConnectionListener listener) {
    Http2Connection connection = new Http2Connection(this, channel, origin, listener);
    channel.pipeline().addLast(connection);
    reader.attach(channel, connection);
    return connection;
  }
}
