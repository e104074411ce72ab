package dev.sortie.internal.protocol.grpc;

import com.google.protobuf.ByteString;
import com.google.protobuf.DescriptorProtos.DescriptorProto;
import com.google.protobuf.DescriptorProtos.FieldDescriptorProto;
import com.google.protobuf.DescriptorProtos.FileDescriptorProto;
import com.google.protobuf.Descriptors;
import com.google.protobuf.DynamicMessage;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Message;
import com.google.protobuf.util.JsonFormat;
import java.util.List;
import java.util.Map;

/**
 * Prints an {@code Any} whose type is not in the descriptors as grpcurl does, with its URL as {@code
 * @type} and its bytes as {@code @value}. Protobuf's printer refuses one, so it is given a message
 * with those two fields instead, whose own type is then cut from the text.
 */
final class UnknownAny {
  private static final String STAND_IN_URL = "sortie/sortie.UnknownAny";

  /** As deep as protobuf's own parser goes. */
  private static final int DEEPEST = 100;

  static final Descriptors.Descriptor STAND_IN = standIn();

  private UnknownAny() {}

  private static Descriptors.Descriptor standIn() {
    DescriptorProto.Builder message = DescriptorProto.newBuilder().setName("UnknownAny");
    message
        .addFieldBuilder()
        .setNumber(1)
        .setName("type")
        .setJsonName("@type")
        .setType(FieldDescriptorProto.Type.TYPE_STRING);
    message
        .addFieldBuilder()
        .setNumber(2)
        .setName("value")
        .setJsonName("@value")
        .setType(FieldDescriptorProto.Type.TYPE_BYTES);
    try {
      return Descriptors.FileDescriptor.buildFrom(
              FileDescriptorProto.newBuilder()
                  .setName("sortie/unknown_any.proto")
                  .setPackage("sortie")
                  .setSyntax("proto3")
                  .addMessageType(message)
                  .build(),
              new Descriptors.FileDescriptor[0])
          .getMessageTypes()
          .get(0);
    } catch (Descriptors.DescriptorValidationException e) {
      throw new IllegalStateException(e);
    }
  }

  /** The printer must leave out white space, and know the same types. */
  static String print(Message message, JsonFormat.Printer printer, JsonFormat.TypeRegistry types)
      throws InvalidProtocolBufferException {
    return printer
        .print(replaced(message, types, 0))
        .replace("{\"@type\":\"" + STAND_IN_URL + "\",", "{");
  }

  private static Message replaced(Message message, JsonFormat.TypeRegistry types, int depth)
      throws InvalidProtocolBufferException {
    if (depth > DEEPEST) {
      throw new InvalidProtocolBufferException("nested too deeply");
    } else if (message.getDescriptorForType().getFullName().equals("google.protobuf.Any")) {
      return replacedAny(message, types, depth);
    }
    Message.Builder copy = message.toBuilder();
    for (Map.Entry<Descriptors.FieldDescriptor, Object> field : message.getAllFields().entrySet()) {
      if (field.getValue() instanceof Message inner) {
        copy.setField(field.getKey(), replaced(inner, types, depth + 1));
      } else if (field.getValue() instanceof List<?> items) {
        for (int i = 0; i < items.size() && items.get(i) instanceof Message inner; i++) {
          copy.setRepeatedField(field.getKey(), i, replaced(inner, types, depth + 1));
        }
      }
    }
    return copy.buildPartial();
  }

  private static Message replacedAny(Message any, JsonFormat.TypeRegistry types, int depth)
      throws InvalidProtocolBufferException {
    Descriptors.FieldDescriptor urlField = any.getDescriptorForType().findFieldByNumber(1);
    Descriptors.FieldDescriptor valueField = any.getDescriptorForType().findFieldByNumber(2);
    String url = (String) any.getField(urlField);
    Descriptors.Descriptor known =
        url.contains("/") ? types.find(url.substring(url.lastIndexOf('/') + 1)) : null;
    if (any.getSerializedSize() == 0) {
      return any;
    } else if (known == null) {
      // The stand-in has the fields of an Any, so it is read from the same bytes.
      return any.toBuilder()
          .setField(urlField, STAND_IN_URL)
          .setField(valueField, any.toByteString())
          .build();
    }
    Message inner = DynamicMessage.parseFrom(known, (ByteString) any.getField(valueField));
    return any.toBuilder()
        .setField(valueField, replaced(inner, types, depth + 1).toByteString())
        .build();
  }
}
