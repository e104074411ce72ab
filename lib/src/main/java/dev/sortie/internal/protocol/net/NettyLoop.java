package dev.sortie.internal.protocol.net;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.sortie.internal.protocol.Arrivals;
import dev.sortie.internal.protocol.Connector;
import dev.sortie.internal.protocol.IoLoop;
import dev.sortie.internal.protocol.SocketReader;
import io.netty.channel.IoHandler;
import io.netty.channel.IoHandlerFactory;
import io.netty.channel.ManualIoEventLoop;
import java.util.concurrent.RejectedExecutionException;

/** An {@link IoLoop} on a Netty event loop that the engine's thread turns by hand. */
final class NettyLoop implements IoLoop {
  private static final long CLOSE_NANOS = 1_000_000_000;

  private final ManualIoEventLoop events;
  private final Dialer connector;

  private final boolean hasRing;
  private final Arrivals arrivals = new Arrivals();
  private SocketReader reader = SocketReader.NONE;

  NettyLoop(Network network) {
    IoHandlerFactory io = network.transport.io();
    events =
        new ManualIoEventLoop(
            Thread.currentThread(),
            network.transport == Transport.EPOLL ? loop -> reading(io.newHandler(loop)) : io);
    hasRing = network.transport == Transport.IO_URING;
    try {
      events.runNow();
      connector = new Dialer(network, events, reader, arrivals);
    } catch (RuntimeException | Error e) {
      shutDown();
      throw e;
    }
  }

  private IoHandler reading(IoHandler epoll) {
    EpollReader own = new EpollReader(epoll);
    reader = own;
    return own;
  }

  @Override
  public Connector connector() {
    return connector;
  }

  @Override
  public Arrivals arrivals() {
    return arrivals;
  }

  /** To Netty, a timeout of 0 means for ever. */
  @Override
  public int poll(long timeoutNanos) {
    return events.run(timeoutNanos > 0 ? timeoutNanos : -1);
  }

  /** Only io_uring can send on many sockets with one system call. */
  @Override
  public void setSaturated(boolean saturated) {
    connector.http.http1.gatherWrites(saturated && hasRing);
  }

  @Override
  public void runQueuedTasks() {
    events.runNonBlockingTasks(0);
  }

  @Override
  public boolean execute(Runnable task) {
    try {
      events.execute(task);
      return true;
    } catch (RejectedExecutionException e) {
      return false;
    }
  }

  @Override
  public void close() {
    try {
      // The shutdown would close the connections too, but without the goodbyes of TLS and QUIC.
      connector.close();
      for (long began = System.nanoTime();
          connector.hasConnections() && System.nanoTime() - began < CLOSE_NANOS; ) {
        events.run(1_000_000);
      }
    } finally {
      shutDown();
    }
  }

  private void shutDown() {
    events.shutdownGracefully(0, 0, NANOSECONDS);
    while (!events.isTerminated()) {
      events.runNow();
    }
  }
}
