package dev.sortie;

import dev.sortie.internal.engine.workload.Task;
import dev.sortie.internal.engine.workload.Workload;
import dev.sortie.internal.launch.LoadShape;
import dev.sortie.internal.launch.PreparedWorkload;
import dev.sortie.internal.launch.RateFeed;
import dev.sortie.internal.launch.StopMonitor;
import dev.sortie.internal.protocol.Settings;
import dev.sortie.internal.protocol.Transcript;
import dev.sortie.internal.protocol.net.Network;
import dev.sortie.internal.spec.plan.PlanOptions;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A plan that has been read and checked: its client, schedule, workload and stop rules. */
final class PlannedAttack {
  private final List<String> early = new ArrayList<>();
  private volatile Consumer<String> warnings = early::add;
  private final Network network;
  private final LoadShape shape;
  private final @Nullable StopMonitor monitor;
  private final PreparedWorkload prepared;
  private final @Nullable RateFeed rates;

  /** What a plan is read for. */
  enum Purpose {
    ATTACK,
    PREVIEW,
    /** One iteration, with a transcript. */
    DEBUG
  }

  PlannedAttack(Plan plan, Network attackers, Purpose purpose) {
    PlanOptions options = plan.options();
    Consumer<String> warn = text -> warnings.accept(text);
    plan.checkThresholds(warn);
    if (purpose != Purpose.PREVIEW && options.placing(() -> options.flag("dry-run"))) {
      throw new IllegalArgumentException(
          "the plan asks for a dry run, which Attacker.preview gives");
    }
    List<String> unused =
        PlanOptions.COMMAND_KEYS.stream()
            .filter(key -> options.has(key) && !key.equals("dry-run"))
            .toList();
    if (!unused.isEmpty()) {
      warn.accept("only the attack command acts on the plan's " + String.join(", ", unused));
    }
    Network client = options.placing(() -> client(plan, attackers));
    network = purpose == Purpose.DEBUG ? withTranscript(client.settings()) : client;
    Settings settings = network.settings();
    network.ignoredSettings().forEach(warn);
    shape =
        options.placing(
            () -> new LoadShape(options, settings.closedLoopWorkers(), plan.inputs().variables()));
    if (shape.schedule().isClosed()
        && options.text("workers").equals("0")
        && settings.maxWorkers == 0
        && !options.has("users")
        && !options.has("user-stages")) {
      throw new IllegalArgumentException("-rate=0 with -workers=0 needs -max-workers");
    }
    if (options.text("pace").equalsIgnoreCase("sine") && !options.has("sine-amp")) {
      warn.accept("-pace=sine has no -sine-amp, so the rate is constant");
    }
    shape.limitsOfFile(options).forEach(warn);
    if (shape.cutsStagesShort()) {
      warn.accept("-duration ends the attack before its stages do");
    }
    monitor = options.placing(() -> StopMonitor.of(options)).orElse(null);
    rates =
        options
            .placing(() -> RateFeed.of(options, plan.inputs(), plan.hasScenarios()))
            .orElse(null);
    prepared =
        options.placing(
            () ->
                plan.workloadReader(settings, warn)
                    .read(shape.schedule(), purpose != Purpose.ATTACK));
    prepared.targetsLeftOut().filter(sentence -> !options.has("replay")).ifPresent(warn);
    redacting(
        () -> {
          check(prepared.workload());
          prepared.setUpWorkload().ifPresent(this::check);
          prepared.tearDownWorkload().ifPresent(this::check);
          return this;
        });
  }

  private static Network client(Plan plan, Network attackers) {
    if (PlanOptions.CLIENT_KEYS.stream().noneMatch(plan.options()::has)) {
      return attackers;
    }
    AttackerBuilder builder = new AttackerBuilder(attackers.settings().toBuilder());
    new ClientOptions(plan.options(), plan.inputs(), builder).apply();
    return new Network(builder.settings());
  }

  private static Network withTranscript(Settings settings) {
    Settings.Builder noted = settings.toBuilder();
    noted.transcript = new Transcript(settings.redactedHeaders);
    return new Network(noted.build());
  }

  private void check(Workload workload) {
    for (Task task : workload.representatives()) {
      task.samples().forEach(request -> network.check(request, false));
      task.constants().forEach(request -> network.check(request, true));
    }
  }

  /** Passes on the warnings so far, and all later ones. */
  void warnTo(Consumer<String> consumer) {
    warnings = consumer;
    early.forEach(consumer);
    early.clear();
  }

  /** Runs a task, and keeps the plan's secrets out of what it throws. */
  <T> T redacting(Supplier<T> task) {
    return PreparedWorkload.redacting(prepared.secrets(), task);
  }

  String preview() {
    boolean iterations = prepared.scenarios().get(0).isFromPlan();
    return shape.describe(prepared.schedule(), iterations ? "iterations" : "requests")
        + redacting(() -> prepared.preview(network.settings().closedLoopWorkers()));
  }

  Network network() {
    return network;
  }

  PreparedWorkload prepared() {
    return prepared;
  }

  @Nullable RateFeed rates() {
    return rates;
  }

  @Nullable StopMonitor monitor() {
    return monitor;
  }
}
