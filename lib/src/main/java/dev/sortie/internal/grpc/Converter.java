package dev.sortie.internal.grpc;

import dev.sortie.internal.wire.BadResponse;
import java.util.List;

/**
 * Turns one method's messages from and into JSON. Raw calls do without, and load no protobuf class.
 */
interface Converter {
  /** Returns the request message, or throws an IllegalArgumentException that gives the cause. */
  byte[] request(byte[] json);

  /** Returns an object, or for a streaming method an array. */
  byte[] response(List<byte[]> messages) throws BadResponse;
}
