package dev.sortie.internal.protocol.grpc;

import dev.sortie.internal.Limits;
import dev.sortie.internal.codec.ContentCodings;
import dev.sortie.internal.protocol.BadResponse;
import dev.sortie.internal.protocol.Failure;
import dev.sortie.internal.protocol.Recoder;
import dev.sortie.internal.text.Bytes;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Splits a response's body into its gRPC messages, unpacks those that are compressed, and joins
 * them as JSON or, without a converter, as their bytes.
 *
 * @param coding the response's grpc-encoding, which is empty if it names none
 */
record MessageRecoder(String coding, @Nullable Converter converter) implements Recoder {
  @Override
  public byte[] recode(byte[] body) throws BadResponse {
    List<byte[]> messages = new ArrayList<>();
    int room = Limits.KEPT_BODY_BYTES;
    for (ByteBuffer in = ByteBuffer.wrap(body); in.remaining() >= Grpc.PREFIX_BYTES; ) {
      boolean compressed = in.get() != 0;
      int length = in.getInt();
      if (length < 0 || length > in.remaining()) {
        break;
      }
      byte[] message = new byte[length];
      in.get(message);
      message = compressed ? unpacked(message, Math.max(0, room)) : message;
      room -= message.length;
      messages.add(message);
    }
    if (converter != null) {
      return converter.response(messages);
    }
    Bytes joined = new Bytes(body.length);
    messages.forEach(joined::write);
    return joined.toArray();
  }

  private byte[] unpacked(byte[] message, int room) throws BadResponse {
    ContentCodings.Content content = ContentCodings.unpack(message, coding, room);
    return switch (content.end()) {
      case WHOLE -> content.bytes();
      case AT_LIMIT ->
          throw new BadResponse(
              Failure.badResponse(
                  "the gRPC messages unpack to more than the limit of "
                      + (Limits.KEPT_BODY_BYTES >> 20)
                      + " MiB"));
      default -> throw BadResponse.malformed("a gRPC message is not valid " + coding);
    };
  }
}
