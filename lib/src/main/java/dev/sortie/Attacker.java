package dev.sortie;

import static java.util.Objects.requireNonNull;

import dev.sortie.internal.engine.Schedule;
import dev.sortie.internal.engine.Task;
import dev.sortie.internal.engine.Workload;
import dev.sortie.internal.net.Network;
import dev.sortie.internal.text.Durations;
import dev.sortie.internal.wire.Request;
import dev.sortie.internal.wire.Settings;
import dev.sortie.pacer.Pacer;
import dev.sortie.target.Targets;
import java.time.Duration;
import java.util.HashSet;
import java.util.Set;

/**
 * Sends requests on a schedule. Any thread may use it, for any number of attacks.
 *
 * <pre>{@code
 * try (Attacker attacker = Attacker.builder().timeout(Duration.ofSeconds(2)).build()) {
 *   Metrics metrics = new Metrics();
 *   attacker
 *       .attack(Targets.of(Target.get(url)), Pacer.constant(Rate.perSecond(100)), Duration.ofSeconds(4))
 *       .forEach(metrics::add);
 *   Duration p99 = metrics.latency().percentile(99);
 * }
 * }</pre>
 */
public final class Attacker implements AutoCloseable {
  final Settings settings;
  final Network network;

  private final Set<Attack> running = new HashSet<>();
  private boolean closed;

  Attacker(Settings settings) {
    this.settings = settings;
    network = new Network(settings);
  }

  /** Returns a builder with the defaults of the {@code attack} command. */
  public static AttackerBuilder builder() {
    return new AttackerBuilder();
  }

  /**
   * Returns an attack that has not started. It has threads and connections of its own.
   *
   * @param duration how long to send; zero for as long as the pacer and the targets last
   * @throws IllegalArgumentException if a target cannot be sent as the options and the proxy
   *     variables ask
   */
  public Attack attack(Targets targets, Pacer pacer, Duration duration) {
    if (targets.repeats()) {
      targets.forEach(target -> network.check(new Request(target, settings), false));
    }
    Schedule schedule = new Schedule(requireNonNull(pacer));
    schedule.endNanos =
        duration.isZero() ? Long.MAX_VALUE : Durations.checkedNanos("the duration", duration);
    return new Attack(this, hooks -> hooks.script(targets, settings), schedule);
  }

  /** For the attack command, which reaches it by reflection so that it need not be a promise. */
  Attack attack(Workload script, Schedule schedule) {
    for (Task work : script.repeating()) {
      work.samples().forEach(request -> network.check(request, false));
      work.constants().forEach(request -> network.check(request, true));
    }
    return new Attack(this, hooks -> script, schedule);
  }

  synchronized void started(Attack attack) {
    if (closed) {
      throw new IllegalStateException("the attacker is closed");
    }
    running.add(attack);
  }

  synchronized void ended(Attack attack) {
    running.remove(attack);
  }

  /** Aborts the attacks that are running, and refuses to start more. */
  @Override
  public synchronized void close() {
    closed = true;
    running.forEach(Attack::abort);
  }
}
