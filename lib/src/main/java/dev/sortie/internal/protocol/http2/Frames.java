package dev.sortie.internal.protocol.http2;

import io.netty.handler.codec.http2.Http2Error;

/** HTTP/2's constants, from RFC 9113: sizes, frame types, flags, settings and error codes. */
final class Frames {
  static final int HEADER_BYTES = 9;

  /** The largest payload that either side must accept. Sortie neither sends nor invites more. */
  static final int MAX_PAYLOAD = 16 << 10;

  static final int DEFAULT_WINDOW = 65_535;

  /**
   * The receive window. Data is consumed on arrival, so it only has to be too large to ever
   * throttle.
   */
  static final int OWN_WINDOW = 1 << 30;

  static final int DATA = 0;
  static final int HEADERS = 1;
  static final int RST_STREAM = 3;
  static final int SETTINGS = 4;
  static final int PUSH_PROMISE = 5;
  static final int PING = 6;
  static final int GOAWAY = 7;
  static final int WINDOW_UPDATE = 8;
  static final int CONTINUATION = 9;

  static final int END_STREAM = 0x1;
  static final int ACK = 0x1;
  static final int END_HEADERS = 0x4;
  static final int PADDED = 0x8;
  static final int PRIORITY = 0x20;

  static final int HEADER_TABLE_SIZE = 1;
  static final int ENABLE_PUSH = 2;
  static final int MAX_CONCURRENT_STREAMS = 3;
  static final int INITIAL_WINDOW_SIZE = 4;
  static final int MAX_HEADER_LIST_SIZE = 6;

  static final int NO_ERROR = 0;
  static final int REFUSED_STREAM = 7;
  static final int CANCEL = 8;

  private Frames() {}

  static String errorName(long code) {
    Http2Error error = Http2Error.valueOf(code);
    return error == null ? "unknown error" : error.name();
  }
}
