package dev.sortie.cli;

import dev.sortie.attack.AttackCommand;
import dev.sortie.attack.PlanFlags;
import dev.sortie.command.Exit;
import dev.sortie.command.FlagTable;
import dev.sortie.command.Flags;
import dev.sortie.command.Input;
import dev.sortie.command.Shell;
import dev.sortie.internal.spec.plan.PlanFile;
import dev.sortie.internal.spec.plan.PlanNode;
import dev.sortie.internal.text.FlagValues;
import dev.sortie.internal.text.Printable;
import dev.sortie.plot.PlotCommand;
import dev.sortie.report.ReportCommand;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Parameters;

/**
 * Runs {@code attack}, {@code report} and {@code plot} as one command, and gives each its flags.
 */
@Command(
    name = "run",
    customSynopsis = "sortie run [flags] url... | plan.yaml",
    description = {
      "Run a whole test: send the load, print the report, and exit with 3 if a gate fails.",
      "It lasts 10s unless a duration, a count or stages end it. Ctrl-C still gives the report."
    },
    footer = {
      "%nExamples:",
      "  sortie run -rate=100 http://localhost:8080/",
      "  sortie run --json '{\"size\": 1}' -threshold 'p99<500ms' http://localhost:8080/items",
      "  sortie run -html report.html plan.yaml"
    })
final class RunCommand implements Callable<Integer>, FlagTable {
  private static final Duration USUAL_DURATION = Duration.ofSeconds(10);

  /** The flags of report that name its input and output, or say when to print. */
  private static final Set<String> NOT_OF_REPORT =
      Set.of("-plan", "-output", "-live", "-every", "-skip-bad");

  /** The flags of report that plot takes too. */
  private static final Set<String> ALSO_OF_PLOT =
      Set.of("-threshold", "-threshold-file", "-metric", "-keep-warmup");

  /** The help of flags that mean something else here. */
  private static final Map<String, String> OWN_HELP =
      Map.of(
          "-duration", "How long to send; 0 until interrupted (default 10s).",
          "-output", "Keep the hits in this file.");

  @Parameters(hidden = true)
  private List<String> arguments = new ArrayList<>();

  private final Shell shell;
  private final Map<String, List<OptionSpec>> groups = new LinkedHashMap<>();
  private final Set<String> ofReport = new HashSet<>();
  private final List<String> attack = new ArrayList<>();
  private final List<String> report = new ArrayList<>();
  private final List<String> plot = new ArrayList<>();
  private final Map<String, String> last = new HashMap<>();

  RunCommand(Shell shell) {
    this.shell = shell;
    new AttackCommand(shell)
        .flagGroups()
        .forEach(
            (heading, flags) ->
                groups.put(heading, flags.stream().map(flag -> passedOn(flag).build()).toList()));
    new Flags(new ReportCommand(shell))
        .groups()
        .forEach(
            (heading, flags) -> {
              List<OptionSpec> taken =
                  flags.stream()
                      .filter(flag -> !NOT_OF_REPORT.contains(flag.longestName()))
                      .map(
                          flag ->
                              passedOn(flag)
                                  .order(flag.longestName().equals("-threshold") ? 10 : -1)
                                  .build())
                      .toList();
              taken.forEach(flag -> ofReport.add(flag.longestName()));
              groups.put(heading.equals("Flags") ? "The report" : heading, taken);
            });
    groups.put(
        "The plot",
        List.of(
            OptionSpec.builder("-html")
                .type(String.class)
                .paramLabel("FILE")
                .description("Write the plot's page.")
                .order(11)
                .build()));
  }

  /** A flag whose value is left for its own command to read. */
  private static OptionSpec.Builder passedOn(OptionSpec flag) {
    OptionSpec.Builder copy =
        OptionSpec.builder(flag.names())
            .type(flag.typeInfo().isBoolean() ? boolean.class : String.class)
            .paramLabel(flag.paramLabel())
            .order(flag.order())
            .description(
                OWN_HELP.getOrDefault(
                    flag.longestName(), String.join(" ", flag.toBuilder().description())));
    return flag.completionCandidates() == null
        ? copy
        : copy.completionCandidates(flag.completionCandidates());
  }

  @Override
  public Map<String, List<OptionSpec>> flagGroups() {
    return groups;
  }

  @Override
  public void given(String flag, String value) {
    last.put(flag, value);
    if (!flag.equals("-html")) {
      (ofReport.contains(flag) ? report : attack).add(flag + "=" + value);
    }
    if (ALSO_OF_PLOT.contains(flag)) {
      plot.add((flag.equals("-threshold") ? "-gate" : flag) + "=" + value);
    }
  }

  private boolean isOn(String flag) {
    return "true".equals(last.get(flag));
  }

  @Override
  public Integer call() throws IOException {
    PlanNode plan = takeArguments();
    Pipeline.Stage sending =
        new Pipeline.Stage(own -> new AttackCommand(own).asFirstStage(USUAL_DURATION), attack);
    if (isOn("-debug")
        || isOn("-dry-run")
        || (plan != null
            && plan.find("dry-run").filter(on -> on.as(FlagValues::flag)).isPresent())) {
      if (!report.isEmpty() || last.containsKey("-html")) {
        shell.warn(
            "without a load there is no report, so no gate is judged and no plot is written");
      }
      return sending.run(shell);
    }
    checkOutputs();
    if (plan != null && !plan.listAt("thresholds").isEmpty()) {
      Stream.of(report, plot).forEach(args -> args.add("-plan=" + last.get("-plan")));
    }
    if (isOn("-partial")
        && plot.stream().anyMatch(arg -> arg.matches("(?s)-(gate|plan|threshold-file)=.*"))) {
      plot.add("-partial");
    }
    boolean dumb = "dumb".equals(shell.environment().get("TERM"));
    if (shell.isTerminal(Shell.Stream.OUT)
        && !dumb
        && !isOn("-quiet")
        && last.getOrDefault("-type", "text").equals("text")) {
      report.add("-live");
    }
    List<Pipeline.Stage> readers =
        new ArrayList<>(List.of(new Pipeline.Stage(ReportCommand::new, report)));
    if (last.containsKey("-html")) {
      plot.add("-output=" + last.get("-html"));
      readers.add(new Pipeline.Stage(PlotCommand::new, plot));
    }
    return new Pipeline(shell).run(sending, readers);
  }

  /** Passes the URLs on, and returns the plan if an argument or -plan names one. */
  private @Nullable PlanNode takeArguments() {
    for (String argument : arguments) {
      if (argument.contains("://") || argument.startsWith("{{")) {
        attack.add(argument);
      } else if (last.containsKey("-plan") || !PlanFlags.namesPlan(argument)) {
        throw Exit.usage(
            "unexpected argument "
                + Printable.quote(argument)
                + "; expected URLs that start with http:// or https://, or one plan's file");
      } else {
        given("-plan", argument);
      }
    }
    if (last.getOrDefault("-plan", "").isEmpty()) {
      return null;
    }
    File file = new File(last.getOrDefault("-plan", ""));
    if (file.exists() ? !file.isFile() : List.of("-", "stdin").contains(file.getName())) {
      throw Exit.usage(
          "run reads a plan for its load and again for its thresholds, so it must be a file");
    }
    // The attack says what there is to say of its encoding.
    return PlanFile.read(
        file.getPath(),
        new Input(new StageShell(shell, null, null, notice -> {}, handler -> {}), file.getPath())
            .text());
  }

  /** Each stage knows only its own files, so none may write one that another names. */
  private void checkOutputs() {
    Map<Path, String> taken = new HashMap<>();
    for (String arg :
        Stream.of(attack, report, List.of("-html=" + last.getOrDefault("-html", "")))
            .flatMap(List::stream)
            .toList()) {
      String[] parts = arg.replaceFirst("^-also=[^=]*", "-also").split("=", 2);
      boolean writes = List.of("-output", "-html", "-also").contains(parts[0]);
      if (writes && !parts[0].equals("-also") && List.of("-", "stdout").contains(parts[1])) {
        throw Exit.usage(parts[0] + " needs a file, since the report goes to stdout");
      } else if ((writes
              || parts[0].matches(
                  "-(plan|replay|rate-from|targets|data|body|env-file|baseline|threshold-file)"))
          && !parts[1].isEmpty()) {
        String other = taken.put(Path.of(parts[1]).toAbsolutePath().normalize(), parts[0]);
        if (other != null && !other.equals(parts[0]) && (writes || other.equals("-output"))) {
          throw Exit.usage(other + " and " + parts[0] + " name the same file; write to another");
        }
      }
    }
  }
}
