package dev.sortie.internal.grpc;

import dev.sortie.internal.wire.Recoder;

/**
 * Turns one method's messages from and into JSON. Its response is an object, or an array for a
 * stream.
 */
interface Converter extends Recoder {
  /** Returns the request message, or throws an IllegalArgumentException that gives the cause. */
  byte[] request(byte[] json);
}
