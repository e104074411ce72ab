package dev.sortie.internal.wire;

import java.util.List;
import java.util.Map;

/**
 * A request in a connection's hands. The connection ends it with exactly one of {@link #complete},
 * {@link #fail}, {@link #stale} and {@link #refused}, or with none after {@link Connection#abort},
 * and then forgets it. Times are readings of {@link System#nanoTime}.
 */
public interface Call extends ResponseListener {
  /** What to send. */
  Request request();

  /** The number for {@link Request#SEQ_HEADER}. */
  long seq();

  /** So many more bytes of the body have gone out. */
  void sent(int bytes);

  /**
   * It waits for a further step of opening the connection, which a timeout names in these words.
   */
  void connecting(String activity);

  /** That step has ended, and the time since it was sent went into it. */
  void connected(long nowNanos);

  /** The body that follows is to be recoded before it is recorded. */
  void recodeWith(Recoder recoder);

  /**
   * So many bytes of the body have come in all, where the body that is passed on has another size.
   */
  void received(long bytes);

  /** Fields have come after the body. */
  default void trailers(Map<String, List<String>> trailers) {}

  /** The first byte of the response has come. */
  void firstByte(long nowNanos);

  /** The response has ended as it should. */
  void complete(long nowNanos);

  /** The request has failed, for a cause in plain and stable words. */
  void fail(String error);

  /**
   * The connection had been idle, and ended before any response. The server may have acted on the
   * request, so it fails with this error unless it is safe to send again.
   */
  void stale(String error);

  /** The server says that it has not acted on the request, so any request can be sent again. */
  void refused();
}
