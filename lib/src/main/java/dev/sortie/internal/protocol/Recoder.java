package dev.sortie.internal.protocol;

/**
 * Converts a whole response body to the form that a hit stores, such as protobuf to JSON. It runs
 * after the request has been timed, on any thread.
 */
public interface Recoder {
  /** Returns the body as the hit stores it. */
  byte[] recode(byte[] body) throws BadResponse;
}
