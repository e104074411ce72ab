package dev.sortie.internal.protocol.grpc;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.google.protobuf.Descriptors;
import com.google.protobuf.DynamicMessage;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.util.JsonFormat;
import dev.sortie.internal.protocol.BadResponse;
import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.StringJoiner;
import java.util.regex.Pattern;

/** The canonical JSON mapping of protobuf, for one method. */
final class JsonConverter implements Converter {
  private static final int REHEARSALS = 300;
  private static final JsonFactory JSON = new JsonFactory();

  private static final Pattern BARE_TYPE =
      Pattern.compile("google\\.protobuf\\.(\\w*Value|Timestamp|Duration|FieldMask)");

  private final Descriptors.MethodDescriptor method;
  private final JsonFormat.TypeRegistry types;
  private final JsonFormat.Parser parser;
  private final JsonFormat.Printer printer;
  private volatile boolean rehearsed;

  JsonConverter(Descriptors.MethodDescriptor method, JsonFormat.TypeRegistry types) {
    this.method = method;
    this.types = types;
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
    if (method.isClientStreaming() && holdsSeveral(json)) {
      throw new IllegalArgumentException(
          method.getFullName()
              + " takes a stream of messages from the client, and Sortie sends only one in a call");
    }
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

  /** Whether JSON is a list, or has more after its first value. */
  private static boolean holdsSeveral(byte[] json) {
    try (JsonParser values = JSON.createParser(json)) {
      return values.nextToken() == JsonToken.START_ARRAY
          || values.skipChildren().nextToken() != null;
    } catch (IOException e) {
      // Protobuf's parser reports that it is not JSON.
      return false;
    }
  }

  @Override
  public boolean takesBareValue() {
    return BARE_TYPE.matcher(method.getInputType().getFullName()).matches();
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
        json.add(print(DynamicMessage.parseFrom(method.getOutputType(), message)));
      }
    } catch (InvalidProtocolBufferException | IllegalArgumentException e) {
      throw BadResponse.malformed("the message is not a " + method.getOutputType().getFullName());
    }
    return json.toString().getBytes(UTF_8);
  }

  private String print(DynamicMessage message) throws InvalidProtocolBufferException {
    try {
      return printer.print(message);
    } catch (InvalidProtocolBufferException e) {
      return UnknownAny.print(message, printer, types);
    }
  }

  @Override
  public void rehearse() {
    try {
      for (int i = 0; i < REHEARSALS && !rehearsed; i++) {
        new MessageRecoder("", this).recode(new byte[Grpc.PREFIX_BYTES]);
      }
    } catch (BadResponse e) {
      // A message with required fields cannot be empty, so its conversion is not rehearsed.
    }
    rehearsed = true;
  }
}
