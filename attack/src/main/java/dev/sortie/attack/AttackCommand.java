package dev.sortie.attack;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.sortie.Attack;
import dev.sortie.Attacker;
import dev.sortie.Outcome;
import dev.sortie.Plan;
import dev.sortie.attack.telemetry.Exporter;
import dev.sortie.attack.telemetry.Spans;
import dev.sortie.codec.Encoding;
import dev.sortie.codec.HitWriter;
import dev.sortie.command.Exit;
import dev.sortie.command.FlagTable;
import dev.sortie.command.Output;
import dev.sortie.command.Shell;
import dev.sortie.hit.Hit;
import dev.sortie.internal.text.Durations;
import dev.sortie.internal.text.FlagValues;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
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

  private final PlanFlags flags;
  private final Shell shell;

  private final CountDownLatch interrupted = new CountDownLatch(1);

  private volatile boolean forced;

  /** Whether stdout gets the hits as JSON even if -output names a file. */
  private boolean tees;

  /** How long to send if nothing else ends the attack; zero for ever. */
  private Duration usualDuration = Duration.ZERO;

  /** Returns the command, for a shell. */
  public AttackCommand(Shell shell) {
    this.shell = shell;
    flags = new PlanFlags(shell);
  }

  @Override
  public Map<String, List<CommandLine.Model.OptionSpec>> flagGroups() {
    return flags.flagGroups();
  }

  @Override
  public void given(String flag, String value) {
    flags.given(flag, value);
  }

  /**
   * Makes it the first stage of a pipeline within this process: stdout always gets the hits as
   * JSON, and an attack that has no end of its own lasts so long.
   */
  public AttackCommand asFirstStage(Duration duration) {
    tees = true;
    usualDuration = duration;
    return this;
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

  private Plan plan() {
    Plan plan = flags.plan("", urls);
    return usualDuration.isZero() || hasEnd(plan)
        ? plan
        : plan.with("duration", Durations.format(usualDuration));
  }

  private static boolean hasEnd(Plan plan) {
    return Stream.of("duration", "requests", "stages", "user-stages", "replay").anyMatch(plan::has)
        || plan.value("lazy", FlagValues::flag).orElse(false);
  }

  private int run(Plan whole) throws IOException, InterruptedException {
    OutputFlags output = new OutputFlags(whole);
    if (tees && !output.isToFile() && whole.value("encode", name -> name).isPresent()) {
      throw Exit.usage("-encode is for the hits, which are kept only with -output FILE");
    }
    TelemetryFlags telemetry = new TelemetryFlags(whole, shell.environment());
    Plan plan = PlanFlags.forLibrary(whole);
    boolean debug = flags.isDebugging();
    try (Attacker attacker = flags.attacker(plan).traceShare(telemetry.traceShare()).build()) {
      if (debug && output.isDryRun()) {
        throw Exit.usage("-debug sends a request and -dry-run sends none; give one");
      } else if (debug) {
        if (output.isToFile()) {
          shell.warn("-debug writes no hits, so -output stays as it is");
        }
        attacker.debug(plan, new Output(shell, "stdout", List.of())::print, shell::warn);
        return Exit.DONE;
      } else if (output.isDryRun()) {
        String preview = attacker.preview(plan, shell::warn);
        output.checked(shell, flags.files()).close();
        new Output(shell, "stdout", List.of()).print(preview);
        return Exit.DONE;
      }
      Attack attack = attacker.attack(plan).onWarning(shell::warn);
      Spans spans = telemetry.traceShare() > 0 ? new Spans(shell.environment()) : null;
      try (Output out = output.checked(shell, flags.files());
          Exporter exporter = telemetry.exporter(shell, attack.shard())) {
        if (exporter != null) {
          exporter.follow(attack);
        }
        if (spans != null) {
          attack.peek(spans::add);
        }
        send(attack, output, out);
        return finish(
            attack.outcome(),
            out,
            spans,
            exporter,
            whole.has("prometheus-linger") ? telemetry.linger() : null);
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
      write(attack, output, out);
    }
  }

  private void write(Attack attack, OutputFlags output, Output out) throws IOException {
    if (!tees || !output.isToFile()) {
      attack.writeTo(out, output.encoding());
      return;
    }
    Output next = new Output(shell, "stdout", List.of());
    if (output.encoding() == Encoding.JSON) {
      attack.writeTo(new Tee(out, next), Encoding.JSON);
      return;
    }
    // CSV leaves out fields that gates need, so the next stage cannot take the file's bytes.
    try (HitWriter file = HitWriter.of(out, output.encoding())) {
      attack.peek(hit -> append(hit, file)).writeTo(next, Encoding.JSON);
    }
  }

  private static void append(Hit hit, HitWriter file) {
    try {
      file.write(hit);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private int finish(
      Outcome outcome,
      Output out,
      @Nullable Spans spans,
      @Nullable Exporter exporter,
      @Nullable Duration linger)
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
      if (linger == null) {
        exporter.awaitLastScrape(interrupted);
      } else {
        interrupted.await(linger.toNanos(), NANOSECONDS);
      }
    }
    return forced ? Exit.FORCED : rejected ? Exit.REJECTED : Exit.DONE;
  }
}
