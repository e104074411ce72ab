package dev.sortie.internal.grpc;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.Descriptors;
import com.google.protobuf.DynamicMessage;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.util.JsonFormat;
import dev.sortie.internal.wire.BadResponse;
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
      // Other messages quote values, which may be secrets and differ from request to request.
      String cause = Objects.toString(e.getMessage(), "");
      throw new IllegalArgumentException(
          "the body is not the JSON of "
              + method.getInputType().getFullName()
              + (cause.startsWith("Cannot find field") ? ": " + cause : ""),
          e);
    }
  }

  @Override
  public byte[] response(List<byte[]> messages) throws BadResponse {
    boolean streams = method.isServerStreaming();
    if (!streams && messages.size() != 1) {
      throw BadResponse.malformed("a unary gRPC call did not get one message");
    }
    StringJoiner json = new StringJoiner(",", streams ? "[" : "", streams ? "]" : "");
    try {
      for (byte[] message : messages) {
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
        response(List.of(new byte[0]));
      }
    } catch (BadResponse e) {
      // A message with required fields has no empty form, and stays cold.
    }
    rehearsed = true;
  }
}
