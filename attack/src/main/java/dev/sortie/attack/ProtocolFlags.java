package dev.sortie.attack;

import dev.sortie.AttackerBuilder;
import dev.sortie.command.Exit;
import dev.sortie.internal.target.Bodies;
import dev.sortie.internal.text.Printable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The protocols beyond HTTP/1.1 and HTTP/2. A URL's scheme chooses WebSocket and gRPC. */
@Command(optionListHeading = "HTTP/3, WebSocket (ws://, wss://) and gRPC (grpc://, grpcs://)")
final class ProtocolFlags {
  @Option(names = "-http3", description = "Speak HTTP/3 over QUIC, with no fallback.")
  private boolean http3;

  @Option(
      names = "-ws-reply",
      description =
          "Wait for each message's reply; false ends its hit at the write (default true).")
  private boolean replies = true;

  @Option(
      names = "-proto-set",
      paramLabel = "FILE",
      description =
          "Descriptors from protoc --include_imports -o, for JSON bodies without reflection; repeatable.")
  private List<String> protoSets = new ArrayList<>();

  /** Also adds the files that it reads to a list. */
  void apply(AttackerBuilder builder, List<Path> inputs) {
    builder.http3(http3).webSocketReplies(replies);
    for (String file : protoSets) {
      try {
        inputs.add(Path.of(file));
        byte[] descriptors = Bodies.read(Path.of(file));
        Exit.checking("-proto-set", file, () -> builder.protoSet(descriptors));
      } catch (IOException e) {
        throw Exit.failed("-proto-set " + Printable.quote(file) + ": " + Printable.cause(e));
      }
    }
  }
}
