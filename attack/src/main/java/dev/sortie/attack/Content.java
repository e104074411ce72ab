package dev.sortie.attack;

import dev.sortie.Attacker;
import dev.sortie.attack.scenario.Context;
import dev.sortie.attack.scenario.Scenario;
import dev.sortie.attack.template.Secrets;
import dev.sortie.internal.Limits;
import dev.sortie.internal.engine.Schedule;
import dev.sortie.internal.engine.Script;
import dev.sortie.internal.shell.Exit;
import dev.sortie.internal.shell.Shell;
import dev.sortie.internal.text.Printable;
import dev.sortie.pacer.Pacer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What an attack sends.
 *
 * @param scenarios those of a script that repeats them; otherwise none
 */
record Content(Script script, List<Scenario> scenarios, @Nullable Scenario setUp) {
  private static final long REHEARSAL_NANOS = 500_000_000;
  static final int PREVIEWED = 5;

  static Content of(List<Scenario> scenarios, @Nullable Scenario setUp, Context context) {
    Script script = Scenario.script(scenarios);
    Secrets secrets = context.vocabulary.secrets;
    script.censor = secrets.isEmpty() ? null : secrets::censor;
    return new Content(script, scenarios, setUp);
  }

  /** Returns the first requests of a shard. */
  String preview(Schedule schedule) {
    StringBuilder text = new StringBuilder(setUp == null ? "" : setUp.preview(0));
    long seq = schedule.shard;
    for (int shown = 0;
        shown < PREVIEWED && schedule.dueNanos(seq) != Pacer.NEVER;
        shown++, seq += schedule.shards) {
      text.append(scenarios.get(script.indexOf(seq)).preview(seq));
    }
    return text.toString();
  }

  /** Runs the set-up, whose hits are not part of the results, and warms the scenarios' code. */
  void prepare(Attacker attacker, Shell shell) {
    if (setUp != null) {

      Script steps = Scenario.script(List.of(setUp));
      steps.censor = script.censor;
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
