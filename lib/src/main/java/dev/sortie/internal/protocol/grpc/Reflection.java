package dev.sortie.internal.protocol.grpc;

import com.google.protobuf.ByteString;
import com.google.protobuf.DescriptorProtos.FileDescriptorProto;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.UnknownFieldSet;
import dev.sortie.hit.Hit;
import dev.sortie.internal.protocol.Request;
import dev.sortie.internal.protocol.RequestBody;
import dev.sortie.internal.protocol.Settings;
import dev.sortie.internal.sink.Hits;
import dev.sortie.internal.text.Printable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/**
 * Fetches a service's descriptors by gRPC server reflection. That protocol's few messages are read
 * by their field numbers.
 */
final class Reflection {
  private static final int BY_FILE_NAME = 3;
  private static final int BY_SYMBOL = 4;
  private static final int DESCRIPTORS = 4;
  private static final int MOST_FILES = 1000;

  private final Request request;
  private final Settings settings;
  private final Function<Request, Hit> ask;
  private String version = "v1";

  Reflection(Request request, Settings settings, Function<Request, Hit> ask) {
    this.request = request;
    this.settings = settings;
    this.ask = ask;
  }

  Collection<FileDescriptorProto> filesOf(String service) {
    Map<String, FileDescriptorProto> files = new LinkedHashMap<>();
    Set<String> asked = new HashSet<>();
    try {
      fetch(BY_SYMBOL, service, files);
      while (asked.size() < MOST_FILES) {
        Optional<String> missing =
            files.values().stream()
                .flatMap(file -> file.getDependencyList().stream())
                .filter(name -> !files.containsKey(name) && !asked.contains(name))
                .findFirst();
        if (missing.isEmpty()) {
          break;
        }
        asked.add(missing.get());
        fetch(BY_FILE_NAME, missing.get(), files);
      }
      return files.values();
    } catch (InvalidProtocolBufferException e) {
      throw failure("its answer is not valid");
    }
  }

  private void fetch(int field, String name, Map<String, FileDescriptorProto> files)
      throws InvalidProtocolBufferException {
    byte[] question =
        UnknownFieldSet.newBuilder()
            .addField(
                field,
                UnknownFieldSet.Field.newBuilder()
                    .addLengthDelimited(ByteString.copyFromUtf8(name))
                    .build())
            .build()
            .toByteArray();
    String path = "/grpc.reflection." + version + ".ServerReflection/ServerReflectionInfo";
    Hit hit =
        ask.apply(
            new Request(
                "POST",
                request.url.withPath(path, path),
                request.given,
                RequestBody.of(question),
                settings));
    if (Hits.recordOf(hit).statusName.equals("UNIMPLEMENTED") && version.equals("v1")) {
      version = "v1alpha";
      fetch(field, name, files);
      return;
    } else if (field == BY_FILE_NAME && Hits.recordOf(hit).statusName.equals("NOT_FOUND")) {
      // An import may be there only for options. If a method needs its types, that is said later.
      return;
    } else if (!hit.succeeded()) {
      throw failure(hit.error());
    }
    List<ByteString> answers =
        UnknownFieldSet.parseFrom(hit.body()).getField(DESCRIPTORS).getLengthDelimitedList();
    if (answers.isEmpty() && field == BY_FILE_NAME) {
      return;
    } else if (answers.isEmpty()) {
      throw failure("it does not know " + Printable.quote(name));
    }
    for (ByteString bytes :
        UnknownFieldSet.parseFrom(answers.get(0)).getField(1).getLengthDelimitedList()) {
      FileDescriptorProto file = FileDescriptorProto.parseFrom(bytes);
      files.put(file.getName(), file);
    }
  }

  private UncheckedIOException failure(String cause) {
    return new UncheckedIOException(
        new IOException(
            "a JSON body for "
                + request.url
                + " needs -proto-set or the server's reflection, which failed: "
                + cause));
  }
}
