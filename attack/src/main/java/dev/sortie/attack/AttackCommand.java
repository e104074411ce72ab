package dev.sortie.attack;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.sortie.Attack;
import dev.sortie.Attacker;
import dev.sortie.AttackerBuilder;
import dev.sortie.attack.scenario.ScenarioContext;
import dev.sortie.attack.scenario.ThinkTime;
import dev.sortie.attack.telemetry.Exporter;
import dev.sortie.attack.telemetry.Spans;
import dev.sortie.attack.template.TemplateScope;
import dev.sortie.codec.Encoding;
import dev.sortie.command.Exit;
import dev.sortie.command.Output;
import dev.sortie.command.Presets;
import dev.sortie.command.Shell;
import dev.sortie.internal.engine.Schedule;
import dev.sortie.internal.wire.Settings;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** Sends requests and writes a hit for each. */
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
public final class AttackCommand implements Callable<Integer>, Presets {
  /**
   * Long enough for a live view behind the pipe to leave its screen, on which a message would be
   * lost.
   */
  private static final long VIEW_CLOSES_MILLIS = 300;

  @Mixin private final LoadFlags load = new LoadFlags();
  @Mixin private final TargetFlags targets = new TargetFlags();
  @Mixin private final ShapeFlags shape = new ShapeFlags();
  @Mixin private final UserFlags users = new UserFlags();
  @Mixin private final TemplateFlags templates = new TemplateFlags();
  @Mixin private final PlanFlags plan = new PlanFlags();
  @Mixin private final StopFlags stop = new StopFlags();
  @Mixin private final OutputFlags output = new OutputFlags();
  @Mixin private final HttpFlags http = new HttpFlags();
  @Mixin private final ProtocolFlags protocols = new ProtocolFlags();
  @Mixin private final ConnectionFlags connections = new ConnectionFlags();
  @Mixin private final TlsFlags tls = new TlsFlags();
  @Mixin private final RouteFlags routes = new RouteFlags();
  @Mixin private final ShardFlags shards = new ShardFlags();
  @Mixin private final TelemetryFlags telemetry = new TelemetryFlags();

  private final Shell shell;
  private final List<Path> inputs = new ArrayList<>();
  private final CountDownLatch interrupted = new CountDownLatch(1);
  private UnaryOperator<String> redact = UnaryOperator.identity();
  private volatile boolean forced;

  /** Returns the command, for a shell. */
  public AttackCommand(Shell shell) {
    this.shell = shell;
  }

  @Override
  public List<Flag> presets(Map<String, String> given, Map<String, String> known) {
    String file = given.getOrDefault("-plan", "");
    return file.isEmpty() ? List.of() : plan.presets(shell, file, known);
  }

  @Override
  public Integer call() throws IOException, InterruptedException {
    try (Attacker attacker = attacker()) {
      Settings settings = Internals.settings(attacker);
      // Shards must draw the same arrivals.
      Load shaped =
          load.load(
              shape,
              users,
              templates.seed != null
                  ? templates.seed
                  : shards.isSharded() ? 0 : new SplittableRandom().nextLong());
      int workers = settings.maxWorkers > 0 ? settings.maxWorkers : settings.workers;
      shards.apply(shaped.schedule, workers, shell.environment());
      shaped.schedule.traceShare = telemetry.traceShare(shell.environment());
      if (shaped.schedule.warmupNanos > 0 && output.encoding() == Encoding.CSV) {
        throw Exit.usage(
            "-warmup marks its hits with a stage, which CSV leaves out; use -encode=csv-wide");
      }
      if (shaped.cutsStagesShort()) {
        shell.warn("-duration ends the attack before its stages do");
      }
      StopMonitor watch = stop.watch();
      Content content = content(settings, shaped.schedule, workers);
      content.targetsLeftOut(shaped.schedule).ifPresent(shell::warn);
      Attack attack =
          Internals.attack(attacker, content.script(), shaped.schedule).onWarning(shell::warn);
      try (Output out = output.checked(shell, inputs)) {
        if (output.dryRun) {
          new Output(shell, "stdout", List.of())
              .print(
                  shaped.describe(workers, plan.hasScenarios() ? "iterations" : "requests")
                      + content.preview(shaped.schedule, workers));
          return Exit.DONE;
        }
        return attack(attacker, attack, content, shaped, watch, out);
      }
    } catch (IllegalArgumentException e) {
      // The library refuses what no one flag is wrong for, such as a proxy variable.
      throw Exit.usage(redact.apply(String.valueOf(e.getMessage())));
    } catch (UncheckedIOException e) {
      throw Exit.failed(redact.apply(String.valueOf(requireNonNull(e.getCause()).getMessage())));
    }
  }

  private Attacker attacker() {
    AttackerBuilder builder =
        Attacker.builder().threads(shell.cpus()).proxyEnvironment(shell.environment());
    load.apply(builder);
    output.apply(builder);
    http.apply(builder);
    protocols.apply(builder, inputs);
    connections.apply(builder);
    tls.apply(builder, inputs);
    routes.apply(builder);
    return builder.build();
  }

  private Content content(Settings settings, Schedule schedule, int workers) {
    boolean hasSteps = plan.hasScenarios();
    ThinkTime think = users.think(schedule.isClosed(), hasSteps);
    ScenarioContext.Cookies cookies = users.cookies(schedule.isClosed(), hasSteps);
    boolean filled = templates.areOn(hasSteps);
    if (templates.seed != null
        && !filled
        && !shape.isRandom()
        && think.shortest() == think.longest()) {
      throw Exit.usage(
          "-seed has nothing random to repeat; it goes with -template, -pace=poisson or a range of -think-time");
    }
    TemplateScope scope = templates.scope(shell, filled, schedule, workers, inputs);
    redact = scope.secrets::redact;
    ScenarioContext context = new ScenarioContext(settings, scope, cookies, think);
    Content content;
    if (hasSteps) {
      content = plan.content(context, targets.headersForPlan(), inputs);
    } else {
      plan.checkWithoutScenarios(inputs);
      boolean plain =
          !filled
              && think.longest() == 0
              && cookies == ScenarioContext.Cookies.OFF
              && !output.dryRun;
      content =
          plain
              ? targets.plain(shell, settings, inputs)
              : targets.scenarios(shell, context, filled, output.dryRun, inputs);
    }
    if (!content.scenarios().isEmpty()) {
      templates.checkUsed(scope);
    }
    return content;
  }

  private int attack(
      Attacker attacker,
      Attack attack,
      Content content,
      Load shaped,
      @Nullable StopMonitor watch,
      Output out)
      throws IOException, InterruptedException {
    Spans spans = shaped.schedule.traceShare > 0 ? new Spans(shell.environment()) : null;
    try (Exporter exporter =
        telemetry.exporter(shell, Internals.settings(attacker).name, shaped.schedule)) {
      content.prepare(attacker, shell);
      if (exporter != null) {
        exporter.follow(attack);
      }
      if (spans != null) {
        attack.peek(spans::add);
      }
      if (watch != null) {
        watch.follow(attack, shaped.schedule.warmupNanos);
      }
      try (watch) {
        run(attack, out, shaped);
      }
      String reason = watch == null ? null : watch.reason();
      if (exporter != null || spans != null || reason != null) {
        // The next stage prints its report when the stream ends, and need not wait for these.
        out.close();
        shell.stdout().close();
      }
      if (reason != null) {
        Thread.sleep(shell.isTerminal(Shell.Stream.ERR) ? VIEW_CLOSES_MILLIS : 0);
        shell.warn(reason);
      }
      if (spans != null) {
        spans.finish(shell::warn);
      }
      if (exporter != null) {
        exporter.finish();
        interrupted.await(telemetry.linger.toNanos(), NANOSECONDS);
      }
      return forced ? Exit.FORCED : reason != null ? Exit.REJECTED : Exit.DONE;
    }
  }

  private void run(Attack attack, Output out, Load shaped) throws IOException {
    boolean shown = output.showsProgress(shell, out);
    if (shown && shaped.schedule.startAt != 0) {
      shell.status("waiting for -start-at");
    }
    try (ProgressLine progress =
        new ProgressLine(shown ? shell::status : null, attack, shaped.length())) {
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
}
