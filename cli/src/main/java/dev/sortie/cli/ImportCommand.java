package dev.sortie.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sortie.command.Exit;
import dev.sortie.command.Input;
import dev.sortie.command.Output;
import dev.sortie.command.Shell;
import dev.sortie.internal.codec.JsonOut;
import dev.sortie.internal.codec.JsonText;
import dev.sortie.internal.plan.PlanFile;
import dev.sortie.internal.rule.Regexes;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Predicate;
import java.util.regex.Pattern;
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
final class ImportCommand implements Callable<Integer> {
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

  ImportCommand(Shell shell) {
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
      out.print(to == Kind.PLAN ? plan(recording) : targets(recording, hasBodies));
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
    if (recording.skipped > 0) {
      shell.warn(recording.skipped + " entries are not http or https requests, and were left out");
    }
  }

  /**
   * Quotes text for YAML. A JSON string is valid YAML, except for the characters that YAML takes
   * for line ends or forbids, which are escaped here.
   */
  private static String quoted(String text) {
    return Pattern.compile("[\u2028\u2029\ufeff\ufffe\uffff]")
        .matcher(JsonText.quoted(text))
        .replaceAll(odd -> "\\\\u" + HexFormat.of().toHexDigits(odd.group().charAt(0)));
  }

  private static String plan(Recording recording) {
    String base = recording.weights.keySet().iterator().next().origin();
    StringBuilder text =
        new StringBuilder(
            "version: "
                + PlanFile.VERSION
                + "\nrate: 10\nduration: 30s\nbase-url: "
                + quoted(base)
                + "\n\nscenarios:\n");
    recording.weights.forEach(
        (entry, weight) -> {
          text.append("  - weight: ")
              .append(weight)
              .append("\n    steps:\n      - method: ")
              .append(entry.method().matches("\\w+") ? entry.method() : quoted(entry.method()));
          text.append("\n        url: ")
              .append(quoted((entry.origin().equals(base) ? "" : entry.origin()) + entry.path()))
              .append(entry.headers().isEmpty() ? "\n" : "\n        headers:\n");
          entry
              .headers()
              .forEach(
                  (name, value) ->
                      text.append("          ")
                          .append(name.matches("\\w[\\w-]*") ? name : quoted(name))
                          .append(": ")
                          .append(quoted(value))
                          .append('\n'));
          text.append(entry.body().isEmpty() ? "" : "        body: " + quoted(entry.body()) + "\n");
        });
    return text.toString();
  }

  /** Writes a targets file. Only the JSON format can hold a body without a file of its own. */
  private static String targets(Recording recording, boolean asJson) {
    StringBuilder text = new StringBuilder();
    recording.weights.forEach(
        (entry, weight) -> {
          if (asJson) {
            JsonOut json = new JsonOut();
            json.object(
                null,
                () -> {
                  json.whole("weight", weight);
                  json.text("method", entry.method());
                  json.text("url", entry.origin() + entry.path());
                  json.object(
                      "header",
                      () ->
                          entry
                              .headers()
                              .forEach((name, value) -> json.texts(name, List.of(value))));
                  json.text(
                      "body", Base64.getEncoder().encodeToString(entry.body().getBytes(UTF_8)));
                });
            text.append(json);
          } else {
            text.append(weight == 1 ? "" : weight + " ")
                .append(entry.method())
                .append(' ')
                .append(entry.origin())
                .append(entry.path())
                .append('\n');
            entry
                .headers()
                .forEach(
                    (name, value) -> text.append(name).append(": ").append(value).append('\n'));
          }
          text.append('\n');
        });
    return text.toString();
  }
}
