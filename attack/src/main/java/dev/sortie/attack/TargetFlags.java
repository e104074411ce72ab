package dev.sortie.attack;

import static java.util.Objects.requireNonNullElse;

import dev.sortie.attack.scenario.Scenario;
import dev.sortie.attack.scenario.ScenarioContext;
import dev.sortie.command.Exit;
import dev.sortie.command.Input;
import dev.sortie.command.Shell;
import dev.sortie.internal.engine.Workload;
import dev.sortie.internal.target.Bodies;
import dev.sortie.internal.target.RawTarget;
import dev.sortie.internal.target.TargetReader;
import dev.sortie.internal.text.HeaderBlock;
import dev.sortie.internal.text.Printable;
import dev.sortie.internal.wire.Settings;
import dev.sortie.target.Target;
import dev.sortie.target.Targets;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** What to request. */
@Command(optionListHeading = "Targets")
final class TargetFlags {
  @Option(
      names = "-targets",
      order = 3,
      paramLabel = "FILE",
      description = "The targets, taken round-robin (default stdin, unless URLs are given).")
  private @Nullable String file;

  @Parameters(hidden = true)
  private List<String> urls = new ArrayList<>();

  @Option(
      names = "-method",
      paramLabel = "METHOD",
      description = "The method for URLs given as arguments (default GET, or POST with -body).")
  private @Nullable String method;

  @Option(names = "-format", paramLabel = "FORMAT", description = "http or json (default http).")
  private TargetReader.Format format = TargetReader.Format.HTTP;

  @Option(
      names = "-lazy",
      description = "Read targets as needed, send each once, and end with the input.")
  private boolean lazy;

  @Option(
      names = {"-header", "-H"},
      order = 5,
      paramLabel = "'NAME: VALUE'",
      description = "Add a header to every target; repeatable.")
  private List<String> headers = new ArrayList<>();

  @Option(names = "-body", paramLabel = "FILE", description = "The body of targets that have none.")
  private String bodyFile = "";

  private List<Map.Entry<String, String>> added() {
    return headers.stream().map(line -> header("-header", line)).toList();
  }

  /** Refuses the flags that scenarios have no use for. */
  List<Map.Entry<String, String>> headersForPlan() {
    if (file != null
        || !urls.isEmpty()
        || method != null
        || lazy
        || !bodyFile.isEmpty()
        || format != TargetReader.Format.HTTP) {
      throw Exit.usage(
          "the plan's scenarios are the targets, so URLs, -targets, -format, -lazy, -method and -body cannot go with it");
    }
    return added();
  }

  Content plain(Shell shell, Settings settings, List<Path> inputs) {
    Iterator<Target> targets =
        read(shell, false, RawTarget::toTarget, lazy ? 0 : Long.MAX_VALUE, inputs);
    return new Content(
        Workload.of(lazy ? Targets.lazy(targets) : Targets.of(all(targets)), settings),
        List.of(),
        null);
  }

  /** For a preview, only the start of a lazy input is read. */
  Content scenarios(
      Shell shell, ScenarioContext context, boolean templates, boolean preview, List<Path> inputs) {
    Iterator<Scenario> scenarios =
        read(
            shell,
            templates,
            draft -> Scenario.of(draft, templates, context),
            !lazy ? Long.MAX_VALUE : preview ? Content.PREVIEWED : 0,
            inputs);
    if (!lazy || preview) {
      return Content.of(all(scenarios), null, context);
    }
    Workload script = Workload.lazy(scenarios);
    script.redact = templates ? context.scope.secrets::redact : null;
    return new Content(script, List.of(), null);
  }

  private static <T> List<T> all(Iterator<T> items) {
    List<T> all = new ArrayList<>();
    items.forEachRemaining(all::add);
    return all;
  }

  /** Reads up to so many targets now or, for zero, checks the first and leaves them to be read. */
  private <T> Iterator<T> read(
      Shell shell, boolean templates, Function<RawTarget, T> make, long most, List<Path> inputs) {
    List<Map.Entry<String, String>> added = added();
    byte[] body = body(inputs);
    Function<RawTarget, T> complete =
        draft -> {
          if (lazy && draft.weight() != 1) {
            throw new IllegalArgumentException(
                "-lazy sends each target once, so none can have a weight");
          }
          RawTarget whole = draft.body().length == 0 ? draft.withBody(body) : draft;
          for (Map.Entry<String, String> header : added) {
            whole = whole.withHeader(header.getKey(), header.getValue());
          }
          return make.apply(whole);
        };
    if (!urls.isEmpty()) {
      if (file != null) {
        throw Exit.usage(
            "unexpected argument "
                + Printable.quote(urls.get(0))
                + "; give URLs or -targets, not both");
      }
      return urls.stream()
          .map(
              url ->
                  complete.apply(
                      RawTarget.of(
                          requireNonNullElse(
                              method, RawTarget.usualMethod(url, !bodyFile.isEmpty())),
                          argument(url),
                          0)))
          .toList()
          .iterator();
    } else if (method != null) {
      throw Exit.usage(
          "-method is for URLs given as arguments; in a targets file each line has its own");
    }
    Input input = new Input(shell, requireNonNullElse(file, "stdin"));
    if (input.isTerminal()) {
      throw Exit.usage(
          "stdin is a terminal; give a URL, as in sortie attack http://localhost:8080/, pipe targets in, or use -targets FILE");
    }
    Optional.ofNullable(input.file()).ifPresent(inputs::add);
    FileTargets<T> targets = new FileTargets<>(input, format, templates, complete);
    if (!targets.hasNext()) {
      throw Exit.failed(
          "no targets in " + input + "; expected lines such as GET http://localhost:8080/");
    }
    List<T> first = new ArrayList<>();
    while (first.size() < most && targets.hasNext()) {
      first.add(targets.next());
    }
    inputs.addAll(targets.bodyFiles());
    return most == 0 ? targets : first.iterator();
  }

  private static String argument(String url) {
    if (!url.contains("://") && !url.startsWith("{{")) {
      throw Exit.usage(
          "unexpected argument "
              + Printable.quote(url)
              + "; a URL starts with http:// or https://, a file follows -targets, and a method -method");
    }
    return url;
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
