package dev.sortie.internal.protocol;

import io.netty.channel.Channel;

/** Offers a connection a shorter way to its bytes than the pipeline of its channel. */
public interface SocketReader {
  /** For a transport that has no such way. */
  SocketReader NONE = (channel, receiver) -> {};

  /** Takes the bytes of a socket. */
  interface Receiver {
    /** Takes what was read at a time. The caller reuses the array once this returns. */
    void received(byte[] bytes, int length, long nowNanos);
  }

  /**
   * From now on, passes a channel's bytes straight to a receiver where that is possible. The
   * receiver must be the channel's last handler, and still gets all other events, and perhaps some
   * bytes, through the pipeline.
   */
  void attach(Channel channel, Receiver receiver);
}
