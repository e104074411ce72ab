package dev.sortie.internal.engine.pool;

import dev.sortie.internal.protocol.Request;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The WebSockets of one iteration, one for each URL. No other iteration uses them, and they are
 * closed at its end, since a server keeps state such as a log-in with the socket.
 */
public final class KeptSockets {
  private final Map<String, PooledConnection> byUrl = new HashMap<>();

  private static String url(Request request) {
    return request.origin + request.url.path();
  }

  /** Returns null if the request needs a new socket, as one that reads the greeting always does. */
  public @Nullable PooledConnection of(Request request) {
    return request.readsGreeting ? null : byUrl.get(url(request));
  }

  /** Keeps the connection on which a request goes, in place of any other to its URL. */
  public void keep(Request request, PooledConnection connection) {
    connection.keep();
    PooledConnection earlier = byUrl.put(url(request), connection);
    if (earlier != null && earlier != connection) {
      earlier.retire();
    }
  }

  /** Closes them all. */
  public void close() {
    byUrl.values().forEach(PooledConnection::retire);
  }
}
