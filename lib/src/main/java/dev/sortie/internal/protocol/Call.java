package dev.sortie.internal.protocol;

import java.util.List;
import java.util.Map;

/**
 * One request given to a {@link Connection}, with the callbacks that report its progress. The
 * connection ends the call with exactly one of {@link #complete}, {@link #fail}, {@link #stale} and
 * {@link #refused}, or with none after {@link Connection#abort}, and then forgets it. Times are
 * readings of {@link System#nanoTime}.
 */
public interface Call extends ResponseListener {
  /** What to send. */
  Request request();

  /** The request's sequence number, for {@link Request#SEQ_HEADER}. */
  long seq();

  /** This many more bytes of the request body have been sent. */
  void sent(int bytes);

  /**
   * The call waits for a further step of opening the connection, such as a WebSocket handshake. A
   * timeout's error names the step by {@code activity}.
   */
  void connecting(String activity);

  /**
   * The step named by {@link #connecting} has ended. The time since the call was sent counts as
   * connecting.
   */
  void connected(long nowNanos);

  /** The body that follows is to be recoded before it is recorded. */
  void recodeWith(Recoder recoder);

  /**
   * Reports the body's total bytes received so far, for protocols in which the body passed to
   * {@link #body} has another size.
   */
  void received(long bytes);

  /** The bytes that are next passed to {@link #body} were read from the network at this time. */
  void readAt(long nowNanos);

  /** The bytes passed to {@link #body} so far end with a whole message, such as one of gRPC. */
  default void message() {}

  /** Trailer fields have come after the body. The caller may reuse the map once this returns. */
  default void trailers(Map<String, List<String>> trailers) {}

  /** The first byte of the response has come. */
  void firstByte(long nowNanos);

  /** The response has ended as it should. */
  void complete(long nowNanos);

  /** The request has failed. */
  void fail(Failure failure);

  /**
   * The connection had been idle, and ended before any response. The server may have acted on the
   * request, so it fails unless it is safe to send again.
   */
  void stale(Failure failure);

  /** The server says that it has not acted on the request, so any request can be sent again. */
  void refused(Refusal refusal);
}
