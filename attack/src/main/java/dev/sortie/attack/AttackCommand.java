package dev.sortie.attack;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.sortie.Attack;
import dev.sortie.Attacker;
import dev.sortie.Outcome;
import dev.sortie.Plan;
import dev.sortie.attack.telemetry.Exporter;
import dev.sortie.attack.telemetry.Spans;
import dev.sortie.command.Exit;
import dev.sortie.command.FlagTable;
import dev.sortie.command.Input;
import dev.sortie.command.Output;
import dev.sortie.command.Shell;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** Makes a plan of its flags, runs it, and writes a hit for each request. */
@Command(
    name = "attack",
    customSynopsis = "sortie attack [flags] [url...]",
    description = "Send requests on a clock, and write one hit for each.",
    footer = {
      "%nExamples:",
      "  sortie attack -rate=100 -duration=5s http://localhost:8080/ | sortie report",
      "  sortie attack -targets=targets.txt -stages=30s:200,2m:200,30s:0 > results.json",
      "  sortie attack -plan=plan.yaml -dry-run"
    })
public final class AttackCommand implements Callable<Integer>, FlagTable {
  /**
   * Long enough for a live view behind the pipe to leave its screen, on which a message would be
   * lost.
   */
  private static final long VIEW_CLOSES_MILLIS = 300;

  @Parameters(hidden = true)
  private List<String> urls = new ArrayList<>();

  private final AttackFlags flags = new AttackFlags();
  private final Shell shell;
  private final ShellEnvironment environment;
  private final CountDownLatch interrupted = new CountDownLatch(1);
  private volatile boolean forced;

  /** Returns the command, for a shell. */
  public AttackCommand(Shell shell) {
    this.shell = shell;
    environment = new ShellEnvironment(shell);
  }

  @Override
  public Map<String, List<CommandLine.Model.OptionSpec>> flagGroups() {
    return flags.groups();
  }

  @Override
  public Integer call() throws IOException, InterruptedException {
    try {
      return run(plan());
    } catch (IllegalArgumentException e) {
      throw Exit.usage(String.valueOf(e.getMessage()));
    } catch (UncheckedIOException e) {
      throw Exit.failed(String.valueOf(requireNonNull(e.getCause()).getMessage()));
    }
  }

  /** The plan's file, if there is one, overridden by the command line. */
  private Plan plan() {
    Map<String, List<String>> given = flags.given();
    String file = requireNonNullElse(given.remove("plan"), List.of("")).get(0);
    Plan plan = Plan.of();
    if (!file.isEmpty()) {
      Input input = new Input(shell, file);
      Optional.ofNullable(input.file()).ifPresent(environment::onRead);
      plan = Plan.parse(input.text(), Path.of(input.toString()));
    }
    given.put("url", urls);
    for (Map.Entry<String, List<String>> flag : given.entrySet()) {
      plan = plan.with(flag.getKey(), flag.getValue().toArray(new String[0]));
    }
    return plan.in(environment);
  }

  private int run(Plan whole) throws IOException, InterruptedException {
    OutputFlags output = new OutputFlags(whole);
    TelemetryFlags telemetry = new TelemetryFlags(whole, shell.environment());
    Plan plan = whole;
    for (String key :
        Stream.concat(OutputFlags.KEYS.stream(), TelemetryFlags.KEYS.stream()).toList()) {
      plan = plan.with(key);
    }
    // The transport is named here too, so that no other one's native library is loaded.
    try (Attacker attacker =
        Attacker.builder()
            .threads(shell.cpus())
            .proxyEnvironment(shell.environment())
            .traceShare(telemetry.traceShare())
            .transport(plan.value("transport", name -> name).orElse("auto"))
            .build()) {
      if (output.isDryRun()) {
        String preview = attacker.preview(plan, shell::warn);
        output.checked(shell, environment.files()).close();
        new Output(shell, "stdout", List.of()).print(preview);
        return Exit.DONE;
      }
      Attack attack = attacker.attack(plan).onWarning(shell::warn);
      Spans spans = telemetry.traceShare() > 0 ? new Spans(shell.environment()) : null;
      try (Output out = output.checked(shell, environment.files());
          Exporter exporter = telemetry.exporter(shell, attack.shard())) {
        if (exporter != null) {
          exporter.follow(attack);
        }
        if (spans != null) {
          attack.peek(spans::add);
        }
        send(attack, output, out);
        return finish(attack.outcome(), out, spans, exporter, telemetry.linger());
      }
    }
  }

  private void send(Attack attack, OutputFlags output, Output out) throws IOException {
    boolean shown = output.showsProgress(shell, out);
    if (shown && output.waitsForStart()) {
      shell.status("waiting for -start-at");
    }
    try (ProgressLine progress =
        new ProgressLine(shown ? shell::status : null, attack, attack.length())) {
      shell.onInterrupt(
          count -> {
            interrupted.countDown();
            forced = count > 1;
            if (forced) {
              attack.abort();
            } else {
              progress.stopping();
              attack.stop();
            }
          });
      attack.writeTo(out, output.encoding());
    }
  }

  private int finish(
      Outcome outcome,
      Output out,
      @Nullable Spans spans,
      @Nullable Exporter exporter,
      Duration linger)
      throws IOException, InterruptedException {
    boolean rejected = !outcome.reason().isEmpty();
    if (exporter != null || spans != null || rejected) {
      // The next stage prints its report when the stream ends, and need not wait for these.
      out.close();
      shell.stdout().close();
    }
    if (rejected) {
      Thread.sleep(shell.isTerminal(Shell.Stream.ERR) ? VIEW_CLOSES_MILLIS : 0);
      shell.warn(outcome.reason());
    }
    if (spans != null) {
      spans.finish(shell::warn);
    }
    if (exporter != null) {
      exporter.finish();
      interrupted.await(linger.toNanos(), NANOSECONDS);
    }
    return forced ? Exit.FORCED : rejected ? Exit.REJECTED : Exit.DONE;
  }
}
