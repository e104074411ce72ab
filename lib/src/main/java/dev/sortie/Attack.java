package dev.sortie;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.sortie.codec.Encoding;
import dev.sortie.hit.Hit;
import dev.sortie.internal.codec.Encoder;
import dev.sortie.internal.engine.Engine;
import dev.sortie.internal.engine.output.Sink;
import dev.sortie.internal.engine.schedule.CappedPacer;
import dev.sortie.internal.engine.schedule.Schedule;
import dev.sortie.internal.engine.schedule.Steering;
import dev.sortie.internal.engine.workload.Workload;
import dev.sortie.internal.launch.PreparedWorkload;
import dev.sortie.internal.launch.RateFeed;
import dev.sortie.internal.launch.StopMonitor;
import dev.sortie.internal.launch.rehearsal.Warmup;
import dev.sortie.internal.protocol.Clock;
import dev.sortie.internal.protocol.net.ClassPath;
import dev.sortie.internal.protocol.net.Network;
import dev.sortie.internal.protocol.net.Transport;
import dev.sortie.internal.spec.plan.InputFault;
import dev.sortie.internal.text.Printable;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletionException;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One run of an {@link Attacker}. It starts with {@link #run}, {@link #forEach} or {@link
 * #writeTo}, once, and those return when it has ended. Every request that is taken up yields one
 * hit, in the order in which they end. If the hits are consumed too slowly, sending slows and shows
 * as lag.
 *
 * <p>Consumers run on the thread that runs the attack. Any thread may call {@link #stop}, {@link
 * #abort} and {@link #progress}. Interrupting the running thread aborts the attack.
 */
public final class Attack {
  private final Attacker attacker;
  private final Network network;

  /** One of these two is null. */
  private final @Nullable Hooks hooks;

  private final @Nullable PlannedAttack planned;

  private Schedule schedule;
  private @Nullable Consumer<Hit> observer;
  private Consumer<String> warnings =
      text -> System.getLogger("dev.sortie").log(System.Logger.Level.WARNING, text);
  private @Nullable Engine engine;
  private @Nullable Engine setUp;
  private @Nullable Engine tearDown;

  /** Whether the user has aborted it, so that no teardown runs. */
  private boolean forced;

  private @Nullable Outcome outcome;
  private boolean started;
  private boolean stopped;
  private boolean aborted;

  Attack(Attacker attacker, Network network, Hooks hooks, Schedule schedule) {
    this.attacker = attacker;
    this.network = network;
    this.hooks = hooks;
    this.schedule = schedule;
    planned = null;
  }

  Attack(Attacker attacker, PlannedAttack planned) {
    this.attacker = attacker;
    this.planned = planned;
    network = planned.network();
    schedule = isDebugging() ? Schedule.once() : planned.prepared().schedule();
    hooks = null;
  }

  private boolean isDebugging() {
    return network.settings().transcript != null;
  }

  private Hooks hooks() {
    if (hooks == null) {
      throw new IllegalStateException(
          "hooks work on Targets; a plan's steps have checks and extractions");
    }
    return hooks;
  }

  /** Ends the attack after so many requests, if nothing ends it sooner. */
  public Attack limit(long requests) {
    if (requests < 1) {
      throw new IllegalArgumentException("the limit must be 1 or more, but is " + requests);
    }
    schedule =
        schedule.limitedTo(
            planned == null && schedule.stages() == null
                ? requests
                : Math.min(schedule.limit(), requests));
    return this;
  }

  /** Holds an open loop of this steady rate to a highest one while it catches up after a stall. */
  synchronized void cap(double rate, double maxRate) {
    schedule = schedule.pacedBy(new CappedPacer(schedule.pacer(), rate, maxRate));
  }

  /**
   * Lets {@link #setRate} change its rate. Its own schedule holds until then. Hits carry the number
   * and the rate of the latest change as their stage.
   */
  public synchronized Attack steerable() {
    if (started) {
      throw new IllegalStateException("the attack has started");
    }
    schedule = schedule.steerable();
    return this;
  }

  /**
   * Sets the requests or iterations a second from now on, with no burst and no gap; zero pauses.
   * Any thread may call it.
   *
   * @throws IllegalStateException if the attack is not {@link #steerable}
   */
  public synchronized void setRate(double perSecond) {
    if (!(perSecond >= 0 && perSecond <= 1e9)) {
      throw new IllegalArgumentException(
          "the rate must be from 0 to 1000000000, but is " + perSecond);
    } else if (!(schedule.pacer() instanceof Steering steering)) {
      throw new IllegalStateException("call steerable() before the attack starts");
    } else if (engine == null) {
      steering.set(perSecond, 0);
    } else {
      engine.setRate(perSecond);
    }
  }

  /**
   * Calls a hook before each attempt, which may replace its target or abort it. Hooks run on the
   * event loops, several at once, and must not block. What one throws aborts the attack and reaches
   * the caller after the complete hits; a checked exception comes as the cause of a {@link
   * CompletionException}.
   */
  public Attack before(Consumer<Attempt> hook) {
    hooks().before = hooks().before == null ? requireNonNull(hook) : hooks().before.andThen(hook);
    return this;
  }

  /**
   * Calls a hook with each attempt that was sent and its hit, whose body is whole whatever is
   * recorded of it. It may abort the attempt or ask for a retry. It runs as {@link #before}'s does.
   */
  public Attack after(BiConsumer<Attempt, Hit> hook) {
    hooks().after = hooks().after == null ? requireNonNull(hook) : hooks().after.andThen(hook);
    return this;
  }

  /** The most attempts at one request that hooks can ask for; by default 3. Each is a hit. */
  public Attack maxAttempts(int count) {
    if (count < 1) {
      throw new IllegalArgumentException("the attempts must be 1 or more, but are " + count);
    }
    hooks().maxAttempts = count;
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
    run(consumer);
  }

  /** Runs the attack as {@link #forEach} does, and returns how it ended. */
  public Outcome run(Consumer<? super Hit> consumer) {
    peek(consumer).execute(null, OutputStream.nullOutputStream());
    return outcome();
  }

  /**
   * Runs the attack, and writes its hits to a stream, which is left open. They are encoded on the
   * event loops, and arrive in whole records within 100 ms.
   */
  public void writeTo(OutputStream out, Encoding encoding) throws IOException {
    try {
      execute(() -> Encoder.named(encoding.name()), out);
    } catch (OutputFailure e) {
      throw requireNonNull(e.getCause());
    }
  }

  /** Carries a failure of the output past the code that throws only unchecked exceptions. */
  private static final class OutputFailure extends UncheckedIOException {
    private static final long serialVersionUID = 1;

    OutputFailure(IOException cause) {
      super(cause);
    }
  }

  private void execute(@Nullable Supplier<Encoder> encoders, OutputStream out) {
    synchronized (this) {
      if (started) {
        throw new IllegalStateException("an attack runs only once");
      }
      started = true;
    }
    attacker.started(this);
    try {
      Transport.warnings().forEach(warnings);
      if (planned == null) {
        network.ignoredSettings().forEach(warnings);
        send(hooks().workload(), null, encoders, out);
      } else {
        planned.warnTo(warnings);
        planned.redacting(
            () -> {
              sendPlan(planned, encoders, out);
              return this;
            });
      }
    } catch (NoClassDefFoundError e) {
      throw ClassPath.missing(e);
    } finally {
      attacker.ended(this);
    }
  }

  private void sendPlan(
      PlannedAttack plan, @Nullable Supplier<Encoder> encoders, OutputStream out) {
    PreparedWorkload prepared = plan.prepared();
    prepared.setUpWorkload().ifPresent(this::setUp);
    List<String> failures = new ArrayList<>();
    boolean wasSent = false;
    try {
      if (!isDebugging()) {
        prepared.rehearse();
      }
      send(prepared.workload(), isDebugging() ? null : plan.monitor(), encoders, out);
      wasSent = true;
    } finally {
      // Also when the hits' reader has left, or a consumer has thrown.
      prepared.tearDownWorkload().ifPresent(steps -> tearDown(steps, failures));
      if (!wasSent && !failures.isEmpty()) {
        warnings.accept(teardownFailure(failures));
      }
    }
    if (!failures.isEmpty()) {
      throw InputFault.of(teardownFailure(failures));
    }
  }

  private static String teardownFailure(List<String> failures) {
    return "the teardown failed at "
        + String.join("; and at ", failures.subList(0, Math.min(3, failures.size())));
  }

  /** Returns an engine for steps that run once, and whose hits are not among the results. */
  private Engine once(Workload steps, Consumer<String> onFailure) {
    Consumer<Hit> judge =
        hit -> {
          if (!hit.succeeded()) {
            onFailure.accept(Printable.quote(hit.label()) + ": " + hit.error());
          }
        };
    return new Engine(
        network.settings(),
        network,
        Clock.SYSTEM,
        steps,
        Schedule.once(),
        new Sink(null, OutputStream.nullOutputStream(), judge, warnings));
  }

  private void setUp(Workload steps) {
    Engine once =
        once(
            steps,
            failure -> {
              throw InputFault.of("the setup failed at " + failure);
            });
    synchronized (this) {
      setUp = once;
    }
    runToEnd(once, () -> {});
  }

  /** {@link #stop} does not end it, but {@link #abort} does. */
  private void tearDown(Workload steps, List<String> failures) {
    Engine once = once(steps, failures::add);
    synchronized (this) {
      if (forced || Thread.currentThread().isInterrupted()) {
        return;
      }
      tearDown = once;
    }
    try {
      once.run(() -> {});
    } catch (IOException e) {
      throw new OutputFailure(e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void send(
      Workload workload,
      @Nullable StopMonitor monitor,
      @Nullable Supplier<Encoder> encoders,
      OutputStream out) {
    if (monitor != null) {
      peek(hit -> monitor.take(requireNonNull(engine), hit));
    }
    Engine running =
        new Engine(
            network.settings(),
            network,
            Clock.SYSTEM,
            workload,
            schedule,
            new Sink(encoders, out, observer, warnings));
    synchronized (this) {
      engine = running;
    }
    if (planned != null) {
      planned.warnTo(running::warn);
    }
    RateFeed rates = planned == null || isDebugging() ? null : planned.rates();
    try (monitor;
        rates) {
      if (rates != null) {
        rates.follow(this::setRate, running::warn);
      }
      if (monitor != null) {
        monitor.follow(running, schedule.warmupNanos());
      }
      runToEnd(
          running, () -> Warmup.run(network.settings(), network, workload.isPlain(), encoders));
    } finally {
      conclude(running, monitor == null ? null : monitor.reason());
    }
  }

  private void runToEnd(Engine running, Runnable beforeClock) {
    synchronized (this) {
      if (stopped) {
        running.stop();
      }
    }
    try {
      running.run(beforeClock);
    } catch (IOException e) {
      throw new OutputFailure(e);
    } catch (InterruptedException e) {
      abort();
      Thread.currentThread().interrupt();
    } catch (RuntimeException | Error e) {
      abortSending();
      throw e;
    }
  }

  private synchronized void conclude(Engine ended, @Nullable String rule) {
    long sent = ended.counts().begun();
    Outcome.Ending ending =
        aborted
            ? Outcome.Ending.ABORTED
            : rule != null
                ? Outcome.Ending.STOPPED_BY_RULE
                : stopped
                    ? Outcome.Ending.STOPPED
                    : ended.missed() > 0 ? Outcome.Ending.FELL_BEHIND : Outcome.Ending.COMPLETED;
    // A closed loop with both a count and a duration is complete at whichever comes first.
    long whole = ending == Outcome.Ending.COMPLETED ? 0 : ended.planned();
    outcome =
        new Outcome(
            Math.max(whole, sent + ended.missed()), sent, ending, requireNonNullElse(rule, ""));
  }

  /**
   * Returns how the attack ended.
   *
   * @throws IllegalStateException if it has not
   */
  public synchronized Outcome outcome() {
    if (outcome == null) {
      throw new IllegalStateException("the attack has not ended");
    }
    return outcome;
  }

  /** For how long it is to send, with its warm-up; zero if it has no end in time. */
  public Duration length() {
    return Duration.ofNanos(schedule.endNanos() == Schedule.ENDLESS ? 0 : schedule.endNanos());
  }

  /** The shard that its hits carry, such as {@code 0/4}; empty if it is not one. */
  public String shard() {
    return schedule.shard().name();
  }

  /** Stops sending. The requests in flight finish, and yield their hits. */
  public synchronized void stop() {
    stopped = true;
    Stream.of(setUp, engine).filter(Objects::nonNull).forEach(Engine::stop);
  }

  /**
   * Stops at once. Hits that are complete are still delivered; requests in flight yield none, and a
   * plan's teardown does not run.
   */
  public synchronized void abort() {
    forced = true;
    abortSending();
    Optional.ofNullable(tearDown).ifPresent(Engine::abort);
  }

  private synchronized void abortSending() {
    stopped = true;
    aborted = true;
    Stream.of(setUp, engine).filter(Objects::nonNull).forEach(Engine::abort);
  }

  /** Returns the counts so far. */
  public synchronized Progress progress() {
    return new Progress(engine == null ? Engine.Counts.NONE : engine.counts());
  }
}
