package dev.sortie.attack;

import dev.sortie.Attacker;
import dev.sortie.attack.scenario.Scenario;
import dev.sortie.attack.scenario.ScenarioContext;
import dev.sortie.attack.template.IterationValues;
import dev.sortie.attack.template.Secrets;
import dev.sortie.command.Exit;
import dev.sortie.command.Shell;
import dev.sortie.internal.Limits;
import dev.sortie.internal.engine.Schedule;
import dev.sortie.internal.engine.Workload;
import dev.sortie.internal.text.Printable;
import dev.sortie.pacer.Pacer;
import java.math.BigInteger;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * What an attack sends.
 *
 * @param scenarios those of a script that repeats them; otherwise none
 */
record Content(Workload script, List<Scenario> scenarios, @Nullable Scenario setUp) {
  private static final long REHEARSAL_NANOS = 500_000_000;
  static final int PREVIEWED = 5;

  static Content of(List<Scenario> scenarios, @Nullable Scenario setUp, ScenarioContext context) {
    Workload script = Scenario.script(scenarios);
    Secrets secrets = context.scope.secrets;
    context.scope.rotateRowsAgainst(script.cycleLength());
    script.redact = secrets.isEmpty() ? null : secrets::redact;
    return new Content(script, scenarios, setUp);
  }

  /** Returns the first requests of a shard. */
  String preview(Schedule schedule, int workers) {
    StringBuilder text = new StringBuilder(setUp == null ? "" : setUp.preview(0, 0));
    // With several users, an iteration goes to whichever is free.
    boolean oneUser =
        schedule.isClosed()
            && (schedule.users == null ? workers : schedule.mostUsers) <= schedule.shards;
    long seq = schedule.shard;
    for (int shown = 0;
        shown < PREVIEWED && schedule.dueNanos(seq) != Pacer.NEVER;
        shown++, seq += schedule.shards) {
      text.append(scenarios.get(script.indexOf(seq)).preview(seq, oneUser ? schedule.shard : -1));
    }
    return text
        + (text.indexOf(IterationValues.UNKNOWN_USER) < 0
            ? ""
            : "\n"
                + IterationValues.UNKNOWN_USER
                + " stands for what depends on the user, who is whichever one is free.\n");
  }

  /** Returns a warning if this shard's turns in the schedule always pass some targets by. */
  Optional<String> targetsLeftOut(Schedule schedule) {
    int cycle = script.cycleLength();
    int step = BigInteger.valueOf(cycle).gcd(BigInteger.valueOf(schedule.shards)).intValue();
    if (cycle == 0 || step == 1) {
      return Optional.empty();
    }
    long met =
        IntStream.iterate(schedule.shard % step, seq -> seq < cycle, seq -> seq + step)
            .map(script::indexOf)
            .distinct()
            .count();
    int all = script.repeating().size();
    int better =
        IntStream.iterate(schedule.shards + 1, count -> count + 1)
            .filter(
                count -> BigInteger.valueOf(cycle).gcd(BigInteger.valueOf(count)).intValue() == 1)
            .findFirst()
            .orElseThrow();
    return met == all
        ? Optional.empty()
        : Optional.of(
            "shard "
                + schedule.shardName
                + " will request only "
                + met
                + " of the "
                + all
                + " targets, and the other shards the rest; for each shard to request all, use a number of shards that shares no factor with "
                + cycle
                + ", such as "
                + better);
  }

  /** Runs the set-up, whose hits are not part of the results, and warms the scenarios' code. */
  void prepare(Attacker attacker, Shell shell) {
    if (setUp != null) {

      Workload steps = Scenario.script(List.of(setUp));
      steps.redact = script.redact;
      Internals.attack(attacker, steps, Schedule.once())
          .onWarning(shell::warn)
          .forEach(
              hit -> {
                if (!hit.succeeded()) {
                  throw Exit.failed(
                      "the setup failed at " + Printable.quote(hit.label()) + ": " + hit.error());
                }
              });
    }
    long until = System.nanoTime() + REHEARSAL_NANOS;
    scenarios.stream().limit(Limits.DISTINCT).forEach(scenario -> scenario.rehearse(until));
  }
}
