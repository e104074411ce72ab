package dev.sortie.internal.wire;

import static java.util.Objects.requireNonNull;

import dev.sortie.internal.text.Bytes;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundBuffer;
import io.netty.channel.unix.UnixChannel;
import io.netty.handler.ssl.SslHandler;
import java.io.IOException;
import java.nio.ByteBuffer;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLEngineResult;
import org.jspecify.annotations.Nullable;

/**
 * Sends bytes on a channel at once. While nothing waits to be written they go straight to the
 * system call, through the TLS engine if there is one, since Netty's queues of writes cost more
 * than the rest of a request's Java code. Whatever does not fit takes Netty's way.
 */
public final class DirectChannelWriter {
  /** What one TLS record holds. */
  private static final int MOST_BYTES = 16 << 10;

  private final Channel channel;
  private final ByteBuffer plain;
  private final ByteBuffer sealed;
  private final io.netty.channel.unix.@Nullable Socket socket;
  private final @Nullable ChannelHandlerContext belowTls;
  private final @Nullable SSLEngine tls;

  /** Takes an open channel whose handlers, but for TLS, pass writes on as they are. */
  public DirectChannelWriter(Channel channel, ByteBuffer scratch) {
    this.channel = channel;
    plain = scratch.slice(0, MOST_BYTES);
    sealed = scratch.slice(MOST_BYTES, scratch.capacity() - MOST_BYTES);
    socket =
        channel instanceof UnixChannel unix
                && unix.fd() instanceof io.netty.channel.unix.Socket bare
            ? bare
            : null;
    belowTls = channel.pipeline().context(SslHandler.class);
    tls = belowTls == null ? null : ((SslHandler) belowTls.handler()).engine();
  }

  /** Returns a buffer that the outlets of one loop can share. */
  public static ByteBuffer newScratch() {
    return ByteBuffer.allocateDirect(3 * MOST_BYTES);
  }

  /** Writes and flushes. A failure reaches the pipeline, perhaps before this returns. */
  public void write(Bytes bytes) {
    int size = bytes.size();
    int taken = 0;
    if (socket != null && size <= MOST_BYTES && isDrained()) {
      plain.clear().put(0, bytes.array(), 0, size).limit(size);
      try {
        taken = tls == null ? socket.send(plain, 0, size) : sendSealed(tls, socket);
      } catch (IOException e) {
        channel.pipeline().fireExceptionCaught(e);
        return;
      }
    }
    if (taken < size) {
      channel.writeAndFlush(
          channel.alloc().directBuffer(size - taken).writeBytes(bytes.array(), taken, size - taken),
          channel.voidPromise());
    }
  }

  /** Returns how many plain bytes the engine took. */
  private int sendSealed(SSLEngine engine, io.netty.channel.unix.Socket to) throws IOException {
    SSLEngineResult result = engine.wrap(plain, sealed.clear());
    int size = result.bytesProduced();
    int sent = size == 0 ? 0 : to.send(sealed, 0, size);
    if (sent < size) {
      requireNonNull(belowTls)
          .writeAndFlush(
              channel
                  .alloc()
                  .directBuffer(size - sent)
                  .writeBytes(sealed.limit(size).position(sent)),
              channel.voidPromise());
    }
    return result.bytesConsumed();
  }

  /** A closed channel has no queue, and its descriptor's number may be another's by now. */
  private boolean isDrained() {
    ChannelOutboundBuffer queue = channel.unsafe().outboundBuffer();
    return queue != null && queue.totalPendingWriteBytes() == 0;
  }
}
