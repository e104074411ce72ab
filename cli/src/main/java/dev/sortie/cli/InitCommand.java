package dev.sortie.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.sortie.command.CommandFiles;
import dev.sortie.command.Exit;
import dev.sortie.command.Output;
import dev.sortie.command.Shell;
import dev.sortie.internal.check.Unit;
import dev.sortie.internal.codec.JsonText;
import dev.sortie.internal.text.Printable;
import dev.sortie.internal.text.Url;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Writes a starter plan. */
@Command(
    name = "init",
    customSynopsis = "sortie init [flags] [url]",
    description = "Write a commented starter plan. On a terminal it asks a few questions first.",
    footer = {"%nExample:", "  sortie init http://localhost:8080/ && sortie run plan.yaml"})
final class InitCommand implements Callable<Integer> {
  @Option(
      names = "-output",
      paramLabel = "FILE",
      description = "Where to write; it must not exist yet (default plan.yaml).")
  private String output = "plan.yaml";

  @Parameters(hidden = true)
  private List<String> urls = new ArrayList<>();

  private final Shell shell;

  InitCommand(Shell shell) {
    this.shell = shell;
  }

  @Override
  public Integer call() throws IOException {
    if (urls.size() > 1) {
      throw Exit.usage(
          "unexpected argument " + Printable.quote(urls.get(1)) + "; init takes one URL");
    }
    boolean toFile = !Output.namesStdout(output);
    if (toFile && Files.exists(Path.of(output))) {
      throw Exit.failed(output + " exists already; name another file with -output");
    }
    if (output.endsWith(".toml")) {
      throw Exit.usage(
          "-output " + Printable.quote(output) + ": the starter plan is in YAML; name it .yaml");
    }
    try (Output out = new CommandFiles(shell).output("-output", output)) {
      BufferedReader in = new BufferedReader(new InputStreamReader(shell.stdin(), UTF_8));
      Url url =
          urls.isEmpty()
              ? Url.parse(ask(in, "The URL to test", "http://127.0.0.1:8080/", Url::parse))
              : Exit.checking("init", urls.get(0), () -> Url.parse(urls.get(0)));
      Map<String, String> answers =
          Map.of(
              "base",
                  JsonText.quoted(
                      url.scheme()
                          + "://"
                          + (url.credentials().isEmpty()
                              ? ""
                              : "{{env USER_NAME}}:{{env PASSWORD}}@")
                          + url.authority()),
              "path", JsonText.quoted(url.path()),
              "rate", ask(in, "Requests a second", "50", text -> positive(Unit.NUMBER.parse(text))),
              "duration", ask(in, "For how long", "30s", text -> positive(Unit.NANOS.parse(text))),
              "p99", ask(in, "The slowest acceptable p99", "500ms", Unit.NANOS::parse));
      try (InputStream starter =
          requireNonNull(InitCommand.class.getResourceAsStream("starter.yaml"))) {
        out.print(
            Pattern.compile("@(\\w+)@")
                .matcher(new String(starter.readAllBytes(), UTF_8))
                .replaceAll(
                    slot -> Matcher.quoteReplacement(requireNonNull(answers.get(slot.group(1))))));
      }
    }
    if (toFile) {
      shell.warn("wrote " + output + "; next: sortie run " + output);
    }
    return Exit.DONE;
  }

  private static double positive(double value) {
    if (value <= 0) {
      throw new IllegalArgumentException("it must be above 0");
    }
    return value;
  }

  private String ask(BufferedReader in, String question, String usual, Function<String, ?> check)
      throws IOException {
    while (shell.isTerminal(Shell.Stream.IN)) {
      shell.prompt(question + " [" + usual + "]: ");
      String answer = Objects.toString(in.readLine(), "").replace(" ", "");
      try {
        return answer.isEmpty() || check.apply(answer) == null ? usual : answer;
      } catch (IllegalArgumentException e) {
        shell.warn(String.valueOf(e.getMessage()));
      }
    }
    return usual;
  }
}
