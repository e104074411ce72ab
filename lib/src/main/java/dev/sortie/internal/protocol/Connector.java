package dev.sortie.internal.protocol;

/** Opens the connections of one event loop. */
public interface Connector {
  /** Starts to open a connection. The listener may be called before this returns. */
  void connect(Origin origin, ConnectionListener listener);

  /** Starts to close every connection, and opens no more. */
  void close();

  /** Whether any connection has yet to close. */
  boolean hasConnections();

  /** How many calls a connection will probably carry at once, before one has been opened. */
  int expectedCapacity(Origin origin);

  /** Over how many addresses the load on an origin is to be spread, as far as is known. */
  int addresses(Origin origin);
}
