package dev.sortie.attack;

import dev.sortie.internal.shell.Exit;
import dev.sortie.internal.shell.Input;
import dev.sortie.internal.shell.Shell;
import dev.sortie.internal.target.Bodies;
import dev.sortie.internal.target.TargetReader;
import dev.sortie.internal.text.HeaderBlock;
import dev.sortie.internal.text.Printable;
import dev.sortie.target.Target;
import dev.sortie.target.Targets;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** What to request. */
@Command(optionListHeading = "Targets")
final class TargetFlags {
  @Option(
      names = "-targets",
      paramLabel = "FILE",
      description = "The targets, taken round-robin (default stdin).")
  private String file = "stdin";

  @Option(names = "-format", paramLabel = "FORMAT", description = "http or json (default http).")
  private TargetReader.Format format = TargetReader.Format.HTTP;

  @Option(
      names = "-lazy",
      description = "Read targets as needed, send each once, and end with the input.")
  private boolean lazy;

  @Option(
      names = {"-header", "-H"},
      paramLabel = "'NAME: VALUE'",
      description = "Add a header to every target; repeatable.")
  private List<String> headers = new ArrayList<>();

  @Option(names = "-body", paramLabel = "FILE", description = "The body of targets that have none.")
  private String bodyFile = "";

  /** Reads all targets or, if lazy, the first, and adds the files that were read to a list. */
  Targets read(Shell shell, List<Path> inputs) {
    List<Map.Entry<String, String>> added =
        headers.stream().map(line -> header("-header", line)).toList();
    byte[] body = body(inputs);
    Input input = new Input(shell, file);
    if (input.isTerminal()) {
      throw Exit.usage(
          "stdin is a terminal; pipe targets in, as in echo 'GET http://localhost:8080/' | sortie attack, or use -targets FILE");
    }
    Optional.ofNullable(input.file()).ifPresent(inputs::add);
    FileTargets targets =
        new FileTargets(
            input,
            format,
            target -> {
              Target whole = target.body().length == 0 ? target.withBody(body) : target;
              for (Map.Entry<String, String> header : added) {
                whole = whole.withHeader(header.getKey(), header.getValue());
              }
              return whole;
            });
    if (!targets.hasNext()) {
      throw Exit.failed(
          "no targets in " + input + "; expected lines such as GET http://localhost:8080/");
    }
    List<Target> all = new ArrayList<>();
    if (!lazy) {
      targets.forEachRemaining(all::add);
    }
    inputs.addAll(targets.bodyFiles());
    return lazy ? Targets.lazy(targets) : Targets.of(all);
  }

  /** Splits and checks a header flag. Its value may be a secret, so no message shows it. */
  static Map.Entry<String, String> header(String flag, String line) {
    int colon = line.indexOf(':');
    if (colon < 0) {
      throw Exit.usage(flag + ": expected 'Name: value', in quotes and with a colon");
    }
    Map.Entry<String, String> header =
        Map.entry(line.substring(0, colon).strip(), line.substring(colon + 1).strip());
    try {
      HeaderBlock.check(header.getKey(), header.getValue());
    } catch (IllegalArgumentException e) {
      throw Exit.usage(flag + ": " + e.getMessage());
    }
    return header;
  }

  private byte[] body(List<Path> inputs) {
    if (bodyFile.isEmpty()) {
      return new byte[0];
    }
    try {
      inputs.add(Path.of(bodyFile));
      return Bodies.read(Path.of(bodyFile));
    } catch (IOException e) {
      throw Exit.failed("-body " + Printable.quote(bodyFile) + ": " + Printable.cause(e));
    }
  }
}
