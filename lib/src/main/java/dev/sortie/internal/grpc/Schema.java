package dev.sortie.internal.grpc;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.DescriptorProtos.FileDescriptorProto;
import com.google.protobuf.DescriptorProtos.FileDescriptorSet;
import com.google.protobuf.Descriptors;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.util.JsonFormat;
import dev.sortie.internal.text.Nearest;
import dev.sortie.internal.text.Printable;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * The gRPC methods that are known from protobuf descriptors, each with its JSON converter. Any
 * thread may use it.
 */
final class Schema {
  private final Map<String, Converter> methods = new ConcurrentHashMap<>();
  private final Set<String> services = ConcurrentHashMap.newKeySet();

  /** Adds a FileDescriptorSet, as {@code protoc --include_imports -o} writes it. */
  void add(byte[] set) {
    try {
      List<FileDescriptorProto> files = FileDescriptorSet.parseFrom(set).getFileList();
      if (files.isEmpty()) {
        throw new InvalidProtocolBufferException("no files");
      }
      add(files);
    } catch (InvalidProtocolBufferException e) {
      throw new IllegalArgumentException(
          "it is not a descriptor set; make one with protoc --include_imports -o FILE", e);
    }
  }

  void add(Collection<FileDescriptorProto> protos) {
    Map<String, FileDescriptorProto> named = new HashMap<>();
    protos.forEach(proto -> named.putIfAbsent(proto.getName(), proto));
    Map<String, Descriptors.FileDescriptor> built = new HashMap<>();
    named.keySet().forEach(name -> build(name, named, built, 0));
    JsonFormat.TypeRegistry.Builder types = JsonFormat.TypeRegistry.newBuilder();
    built.values().forEach(file -> types.add(file.getMessageTypes()));
    JsonFormat.TypeRegistry registry = types.build();
    built.values().stream()
        .flatMap(file -> file.getServices().stream())
        .forEach(
            service -> {
              service
                  .getMethods()
                  .forEach(
                      method ->
                          methods.put(
                              "/" + service.getFullName() + "/" + method.getName(),
                              new JsonConverter(method, registry)));
              services.add(service.getFullName());
            });
  }

  private static Descriptors.FileDescriptor build(
      String name,
      Map<String, FileDescriptorProto> named,
      Map<String, Descriptors.FileDescriptor> built,
      int depth) {
    FileDescriptorProto proto = named.get(name);
    if (proto == null || depth > named.size()) {
      throw new IllegalArgumentException(
          "the descriptors lack " + Printable.quote(name) + "; give protoc --include_imports");
    }
    try {
      if (!built.containsKey(name)) {
        built.put(
            name,
            Descriptors.FileDescriptor.buildFrom(
                proto,
                proto.getDependencyList().stream()
                    .map(other -> build(other, named, built, depth + 1))
                    .toArray(Descriptors.FileDescriptor[]::new)));
      }
      return requireNonNull(built.get(name));
    } catch (Descriptors.DescriptorValidationException e) {
      throw new IllegalArgumentException("the descriptors are not valid: " + e.getMessage(), e);
    }
  }

  boolean has(String service) {
    return services.contains(service);
  }

  /** Returns the converter of a path, or throws an IllegalArgumentException. */
  Converter of(String path) {
    Converter converter = methods.get(path);
    if (converter == null) {
      throw new IllegalArgumentException(
          "the descriptors have no method "
              + Printable.quote(path)
              + (methods.isEmpty()
                  ? ""
                  : "; the nearest is " + Nearest.of(path, methods.keySet())));
    }
    return converter;
  }

  /** Runs a method's JSON printer, so that the first responses do not pay for loading it. */
  void rehearse(String path) {
    ((JsonConverter) of(path)).rehearse();
  }
}
