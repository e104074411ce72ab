package dev.sortie;

import static java.util.Objects.requireNonNull;

import dev.sortie.codec.Encoding;
import dev.sortie.hit.Hit;
import dev.sortie.internal.codec.Encoder;
import dev.sortie.internal.engine.Engine;
import dev.sortie.internal.engine.Schedule;
import dev.sortie.internal.engine.Sink;
import dev.sortie.internal.engine.Workload;
import dev.sortie.internal.warmup.Warmup;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One run of an {@link Attacker}. It starts with {@link #forEach} or {@link #writeTo}, once, and
 * those return when it has ended. Every request that is taken up yields one hit, in the order in
 * which they end. If the hits are consumed too slowly, sending slows and shows as lag.
 *
 * <p>Consumers run on the thread that runs the attack. Any thread may call {@link #stop}, {@link
 * #abort} and {@link #progress}. Interrupting the running thread aborts the attack.
 */
public final class Attack {
  private final Attacker attacker;
  private final Function<Hooks, Workload> script;
  private final Schedule schedule;
  private final Hooks hooks = new Hooks();
  private @Nullable Consumer<Hit> observer;
  private Consumer<String> warnings =
      text -> System.getLogger("dev.sortie").log(System.Logger.Level.WARNING, text);
  private @Nullable Engine engine;
  private boolean stopped;

  Attack(Attacker attacker, Function<Hooks, Workload> script, Schedule schedule) {
    this.attacker = attacker;
    this.script = script;
    this.schedule = schedule;
  }

  /** Ends the attack after so many requests, if nothing ends it sooner. */
  public Attack limit(long requests) {
    if (requests < 1) {
      throw new IllegalArgumentException("the limit must be 1 or more, but is " + requests);
    }
    schedule.limit = requests;
    return this;
  }

  /**
   * Calls a hook before each attempt, which may replace its target or abort it. Hooks run on the
   * event loops, several at once, and must not block. What one throws ends the attack and reaches
   * the caller.
   */
  public Attack before(Consumer<Attempt> hook) {
    hooks.before = hooks.before == null ? requireNonNull(hook) : hooks.before.andThen(hook);
    return this;
  }

  /**
   * Calls a hook with each attempt that was sent and its hit, whose body is whole whatever is
   * recorded of it. It may abort the attempt or ask for a retry. It runs as {@link #before}'s does.
   */
  public Attack after(BiConsumer<Attempt, Hit> hook) {
    hooks.after = hooks.after == null ? requireNonNull(hook) : hooks.after.andThen(hook);
    return this;
  }

  /** The most attempts at one request that hooks can ask for; by default 3. Each is a hit. */
  public Attack maxAttempts(int count) {
    if (count < 1) {
      throw new IllegalArgumentException("the attempts must be 1 or more, but are " + count);
    }
    hooks.maxAttempts = count;
    return this;
  }

  /** Also shows every hit to a consumer. */
  public Attack peek(Consumer<? super Hit> consumer) {
    observer = observer == null ? consumer::accept : observer.andThen(consumer);
    return this;
  }

  /**
   * Passes warnings, such as that the generator fell short of the schedule, to a consumer in place
   * of the system logger.
   */
  public Attack onWarning(Consumer<String> consumer) {
    warnings = requireNonNull(consumer);
    return this;
  }

  /** Runs the attack, and passes each hit to a consumer. What that throws aborts the attack. */
  public void forEach(Consumer<? super Hit> consumer) {
    try {
      peek(consumer).run(null, OutputStream.nullOutputStream());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /**
   * Runs the attack, and writes its hits to a stream, which is left open. They are encoded on the
   * event loops, and arrive in whole records within 100 ms.
   */
  public void writeTo(OutputStream out, Encoding encoding) throws IOException {
    run(() -> Encoder.named(encoding.name()), out);
  }

  private void run(@Nullable Supplier<Encoder> encoders, OutputStream out) throws IOException {
    Workload work = script.apply(hooks);
    Engine running =
        new Engine(
            attacker.settings,
            attacker.network,
            work,
            schedule,
            new Sink(encoders, out, observer, warnings));
    synchronized (this) {
      if (engine != null) {
        throw new IllegalStateException("an attack runs only once");
      }
      engine = running;
      if (stopped) {
        running.stop();
      }
    }
    attacker.started(this);
    try {
      running.run(() -> Warmup.run(attacker.settings, attacker.network, work.plain, encoders));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } finally {
      attacker.ended(this);
    }
  }

  /** Stops sending. The requests in flight finish, and yield their hits. */
  public synchronized void stop() {
    stopped = true;
    if (engine != null) {
      engine.stop();
    }
  }

  /** Stops at once. Hits that are complete are still delivered; requests in flight yield none. */
  public synchronized void abort() {
    stopped = true;
    if (engine != null) {
      engine.abort();
    }
  }

  /** Returns the counts so far. */
  public synchronized Progress progress() {
    return new Progress(
        engine == null ? new Engine.Counts(0, 0, 0, 0, 0, 0, Long.MAX_VALUE, 0) : engine.counts());
  }
}
