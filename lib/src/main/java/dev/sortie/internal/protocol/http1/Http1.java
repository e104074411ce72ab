package dev.sortie.internal.protocol.http1;

import dev.sortie.internal.protocol.Arrivals;
import dev.sortie.internal.protocol.Connection;
import dev.sortie.internal.protocol.ConnectionListener;
import dev.sortie.internal.protocol.DirectChannelWriter;
import dev.sortie.internal.protocol.Settings;
import dev.sortie.internal.protocol.SocketReader;
import dev.sortie.internal.text.Bytes;
import io.netty.channel.Channel;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Starts HTTP/1.1 on one loop's channels, and holds what those connections share. */
public final class Http1 {
  /** Heap arrays are parsed several times faster than buffers, and the copy costs little. */
  final byte[] readScratch = new byte[64 << 10];

  final ByteBuffer nativeScratch = DirectChannelWriter.newScratch();
  final Bytes writeScratch = new Bytes(1024);
  final ResponseHead head = new ResponseHead();

  final Arrivals arrivals;
  boolean gathersWrites;

  private final boolean keepAlive;

  private final SocketReader reader;

  /** Returns the protocol for one loop. */
  public Http1(Settings settings, SocketReader reader, Arrivals arrivals) {
    this.arrivals = arrivals;
    this.reader = reader;
    keepAlive = settings.keepAlive;
  }

  /**
   * Takes over an open channel.
   *
   * @param proxyHeaders if the channel leads to a proxy that is to forward requests, what to add to
   *     them; otherwise null
   */
  public Connection start(
      Channel channel,
      ConnectionListener listener,
      @Nullable List<Map.Entry<String, String>> proxyHeaders) {
    Http1Connection connection =
        new Http1Connection(
            this,
            channel,
            listener,
            request -> new RequestBytes(request, keepAlive, proxyHeaders, writeScratch));
    channel.pipeline().addLast(connection);
    reader.attach(channel, connection);
    return connection;
  }

  /** Sets whether requests go to the transport's queue, rather than to their sockets at once. */
  public void gatherWrites(boolean gather) {
    gathersWrites = gather;
  }
}
