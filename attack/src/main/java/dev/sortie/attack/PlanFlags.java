package dev.sortie.attack;

import static java.util.Objects.requireNonNullElse;

import dev.sortie.Attacker;
import dev.sortie.AttackerBuilder;
import dev.sortie.Plan;
import dev.sortie.command.FlagTable;
import dev.sortie.command.Input;
import dev.sortie.command.Shell;
import dev.sortie.internal.text.FlagValues;
import java.io.File;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import picocli.CommandLine;

/** Makes a plan of {@code attack}'s flags, for each command that sends requests. */
public final class PlanFlags implements FlagTable {
  private final AttackFlags flags = new AttackFlags();
  private final List<String> curlFlags = new ArrayList<>();
  private final Shell shell;
  private final ShellEnvironment environment;

  /** Returns the flags, for a shell. */
  public PlanFlags(Shell shell) {
    this.shell = shell;
    environment = new ShellEnvironment(shell);
  }

  @Override
  public Map<String, List<CommandLine.Model.OptionSpec>> flagGroups() {
    return flags.groups();
  }

  @Override
  public void given(String flag, String value) {
    if (AttackFlags.CURL.contains(flag)) {
      Collections.addAll(curlFlags, flag, value);
    }
    if (flag.equals("-d") && value.matches("\\d+[smh]")) {
      shell.warn("-d " + value + " is a body, as in curl; for a length of time write -duration");
    }
  }

  /** Whether an argument of a command that takes URLs or a plan is a plan's file. */
  public static boolean namesPlan(String argument) {
    return !argument.contains("://")
        && !argument.startsWith("{{")
        && (argument.matches("(?i).*\\.(ya?ml|toml|json)") || new File(argument).isFile());
  }

  boolean isDebugging() {
    return FlagValues.flag(flags.given().getOrDefault("debug", List.of("false")).get(0));
  }

  /**
   * Returns the plan of a file, or else of -plan if that is given, overridden by the command line.
   */
  public Plan plan(String planFile, List<String> urls) {
    Map<String, List<String>> given = flags.given();
    String file = requireNonNullElse(given.remove("plan"), List.of(planFile)).get(0);
    Plan plan = Plan.of();
    if (!file.isEmpty()) {
      Input input = new Input(shell, file);
      Optional.ofNullable(input.file()).ifPresent(environment::onRead);
      plan = Plan.parse(input.text(), Path.of(input.toString()));
    }
    given.remove("debug");
    given.put("url", urls);
    given.put("curl", curlFlags);
    for (Map.Entry<String, List<String>> flag : given.entrySet()) {
      plan = plan.with(flag.getKey(), flag.getValue().toArray(new String[0]));
    }
    return plan.in(environment);
  }

  /** Returns a plan without the keys that only a command acts on. */
  public static Plan forLibrary(Plan whole) {
    Plan plan = whole;
    for (String key :
        Stream.concat(OutputFlags.KEYS.stream(), TelemetryFlags.KEYS.stream()).toList()) {
      plan = plan.with(key);
    }
    return plan;
  }

  /**
   * Returns a builder for this process. It names the plan's transport, so that no other one's
   * native library is loaded.
   */
  public AttackerBuilder attacker(Plan plan) {
    return Attacker.builder()
        .threads(shell.cpus())
        .proxyEnvironment(shell.environment())
        .transport(plan.value("transport", name -> name).orElse("auto"));
  }

  /** The files that the plan has read so far, which no output may overwrite. */
  public List<Path> files() {
    return environment.files();
  }
}
