package dev.sortie.internal.wire;

/**
 * Turns a whole body into the form that hits keep. It runs after the clock has stopped, on any
 * thread.
 */
public interface Recoder {
  /** Returns that form. */
  byte[] recode(byte[] body) throws BadResponse;
}
