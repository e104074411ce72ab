package dev.sortie.internal.wire;

import io.netty.channel.EventLoop;
import io.netty.channel.IoHandlerFactory;

/** All that the engine knows of networks and protocols. Shared by the loops. */
public interface Protocols {
  /** The kind of I/O that the loops run on. */
  IoHandlerFactory io();

  /** Loads and learns what requests like this one will need, so that no loop has to. May block. */
  void prepare(Request request);

  /**
   * Does the work of putting a request into its protocol's form that must not count as latency.
   *
   * @throws IllegalArgumentException if it has no such form
   */
  void encode(Request request);

  /** Returns a connector for a loop, on that loop's thread. */
  Connector connector(EventLoop loop);
}
