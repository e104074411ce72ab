package dev.sortie.internal.grpc;

import dev.sortie.internal.wire.Recoder;

/**
 * Converts one gRPC method's messages between JSON and protobuf. A response becomes a JSON object,
 * or an array for a stream.
 */
interface Converter extends Recoder {
  /**
   * Returns a JSON request as protobuf, or throws an IllegalArgumentException that gives the cause.
   */
  byte[] request(byte[] json);
}
