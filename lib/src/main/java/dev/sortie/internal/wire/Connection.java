package dev.sortie.internal.wire;

/** A protocol on an open channel. It sends requests and reports outcomes, and knows no clock. */
public interface Connection {
  /** How many calls it can carry at once; 0 once it will take no more. */
  int capacity();

  /** False while the server has yet to say how many calls it allows. */
  default boolean isSettled() {
    return true;
  }

  /** Sends a request. Never called from within one of the connection's own callbacks. */
  void send(Call call);

  /** Gives a call up without telling it. */
  void abort(Call call);

  /** Closes the channel. It carries no call. */
  void close();
}
