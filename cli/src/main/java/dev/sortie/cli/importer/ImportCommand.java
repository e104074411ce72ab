package dev.sortie.cli.importer;

import dev.sortie.command.Exit;
import dev.sortie.command.Input;
import dev.sortie.command.Output;
import dev.sortie.command.Shell;
import dev.sortie.internal.text.Regexes;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Predicate;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Turns a HAR file into a plan or targets. */
@Command(
    name = "import",
    customSynopsis = "sortie import [flags] recording.har",
    description = {
      "Turn a browser's recording into a plan or targets. Nothing is sent.",
      "Browser-only headers are dropped, credentials become {{env NAME}}, and repeats become weights."
    },
    footer = {"%nExample:", "  sortie import -filter '//shop.test/api/' recording.har > plan.yaml"})
public final class ImportCommand implements Callable<Integer> {
  private enum Kind {
    PLAN,
    TARGETS
  }

  @Option(
      names = "-filter",
      paramLabel = "REGEX",
      description =
          "Keep only URLs in which this is found, or with ! before it, is not; repeatable.")
  private List<String> filters = new ArrayList<>();

  @Option(names = "-to", paramLabel = "KIND", description = "plan or targets (default plan).")
  private Kind to = Kind.PLAN;

  @Option(names = "-output", paramLabel = "FILE", description = "Where to write (default stdout).")
  private String output = "stdout";

  @Parameters(hidden = true)
  private List<String> files = new ArrayList<>();

  private final Shell shell;

  /** Returns the command, for a shell. */
  public ImportCommand(Shell shell) {
    this.shell = shell;
  }

  @Override
  public Integer call() {
    Input input = new Input(shell, files.isEmpty() ? "stdin" : files.get(0));
    if (files.size() > 1 || input.isTerminal()) {
      throw Exit.usage("import takes one HAR file");
    }
    Predicate<String> wanted = url -> true;
    for (String filter : filters) {
      com.google.re2j.Pattern pattern =
          Exit.checking("-filter", filter, () -> Regexes.compile(filter.replaceFirst("^!", "")));
      wanted = wanted.and(url -> pattern.matcher(url).find() != filter.startsWith("!"));
    }
    try (Output out = new Output(shell, output, Stream.ofNullable(input.file()).toList())) {
      Recording recording = new Recording(input, wanted);
      if (recording.weights.isEmpty()) {
        throw Exit.failed("no http or https request of " + input + " is left to import");
      }
      boolean hasBodies =
          recording.weights.keySet().stream().anyMatch(entry -> !entry.body().isEmpty());
      // Where a redirect led is a request of its own in a plan. A targets file cannot say so.
      out.print(
          to == Kind.PLAN
              ? PlanText.plan(
                  recording.weights, recording.hasRedirects ? List.of("redirects: -1") : List.of())
              : PlanText.targets(recording.unredirectedWeights, hasBodies));
      explain(
          recording,
          to == Kind.PLAN
              ? "-plan FILE"
              : "-targets FILE -template" + (hasBodies ? " -format=json" : ""));
    }
    return Exit.DONE;
  }

  private void explain(Recording recording, String flags) {
    shell.warn(
        "imported "
            + recording.weights.size()
            + " distinct requests; check them with: sortie attack "
            + flags
            + " -dry-run");
    List<String> hosts =
        recording.weights.keySet().stream()
            .map(entry -> entry.origin().replaceFirst(".*[/@]", ""))
            .distinct()
            .toList();
    if (hosts.size() > 1) {
      shell.warn(
          "they go to "
              + String.join(", ", hosts)
              + "; use -filter to keep only those that are yours to test");
    }
    if (!recording.credentials.names().isEmpty()) {
      shell.warn("set these variables first: " + String.join(", ", recording.credentials.names()));
    }
    recording.notices.forEach(shell::warn);
  }
}
