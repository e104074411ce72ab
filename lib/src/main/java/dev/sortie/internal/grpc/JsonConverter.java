package dev.sortie.internal.grpc;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.ByteString;
import com.google.protobuf.Descriptors;
import com.google.protobuf.DynamicMessage;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.util.JsonFormat;
import dev.sortie.internal.wire.BadResponse;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.StringJoiner;

/** The canonical JSON mapping of protobuf, for one method. */
final class JsonConverter implements Converter {
  private static final int REHEARSALS = 300;

  private final Descriptors.MethodDescriptor method;
  private final JsonFormat.Parser parser;
  private final JsonFormat.Printer printer;
  private volatile boolean rehearsed;

  JsonConverter(Descriptors.MethodDescriptor method, JsonFormat.TypeRegistry types) {
    this.method = method;
    parser = JsonFormat.parser().usingTypeRegistry(types);
    // A check on a field must find it when it is zero or false, too.
    printer =
        JsonFormat.printer()
            .usingTypeRegistry(types)
            .omittingInsignificantWhitespace()
            .alwaysPrintFieldsWithNoPresence();
  }

  @Override
  public byte[] request(byte[] json) {
    DynamicMessage.Builder message = DynamicMessage.newBuilder(method.getInputType());
    try {
      parser.merge(new String(json, UTF_8).replaceFirst("^\ufeff", ""), message);
      return message.buildPartial().toByteArray();
    } catch (InvalidProtocolBufferException e) {
      // The parser's other errors quote values, which may be secrets and differ from request to
      // request.
      String cause = Objects.toString(e.getMessage(), "");
      throw new IllegalArgumentException(
          "the body is not the JSON of "
              + method.getInputType().getFullName()
              + (cause.startsWith("Cannot find field") ? ": " + cause : ""),
          e);
    }
  }

  @Override
  public byte[] recode(byte[] body) throws BadResponse {
    List<ByteString> messages = new ArrayList<>();
    for (ByteBuffer in = ByteBuffer.wrap(body);
        in.remaining() >= Grpc.PREFIX_BYTES && in.get() == 0; ) {
      int length = in.getInt();
      if (length < 0 || length > in.remaining()) {
        break;
      }
      messages.add(ByteString.copyFrom(in, length));
    }
    boolean streams = method.isServerStreaming();
    if (!streams && messages.size() != 1) {
      throw BadResponse.malformed("a unary gRPC call did not get one message");
    }
    StringJoiner json = new StringJoiner(",", streams ? "[" : "", streams ? "]" : "");
    try {
      for (ByteString message : messages) {
        json.add(printer.print(DynamicMessage.parseFrom(method.getOutputType(), message)));
      }
    } catch (InvalidProtocolBufferException | IllegalArgumentException e) {
      throw BadResponse.malformed("the message is not a " + method.getOutputType().getFullName());
    }
    return json.toString().getBytes(UTF_8);
  }

  void rehearse() {
    try {
      for (int i = 0; i < REHEARSALS && !rehearsed; i++) {
        recode(new byte[Grpc.PREFIX_BYTES]);
      }
    } catch (BadResponse e) {
      // A message with required fields cannot be empty, so its conversion is not warmed up.
    }
    rehearsed = true;
  }
}
