package dev.sortie.internal.wire;

import io.netty.channel.EventLoop;
import io.netty.channel.IoHandlerFactory;

/** All that the engine knows of networks and protocols. Shared by the loops. */
public interface Protocols {
  /** The kind of I/O that the loops run on. */
  IoHandlerFactory io();

  /** Loads what requests to an origin will need, so that no loop has to. May block. */
  void prepare(Origin origin);

  /** Returns a connector for a loop, on that loop's thread. */
  Connector connector(EventLoop loop);
}
