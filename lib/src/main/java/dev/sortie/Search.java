package dev.sortie;

import static java.util.Objects.requireNonNull;

import dev.sortie.hit.Hit;
import dev.sortie.internal.figure.Summary;
import dev.sortie.internal.launch.Rates;
import dev.sortie.internal.search.Bisection;
import dev.sortie.internal.search.Finding;
import dev.sortie.internal.search.TrialJudge;
import dev.sortie.internal.text.Durations;
import dev.sortie.metrics.Metrics;
import dev.sortie.metrics.Threshold;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Finds the highest steady rate at which a plan keeps some thresholds. It runs once. Each trial is
 * an attack of its own, with the plan's setup and teardown. If no threshold covers errors, {@code
 * error_rate<1%} is added.
 *
 * <pre>{@code
 * Capacity capacity = attacker.search(plan, List.of(Threshold.parse("p99<200ms"))).maxRate(5000).run();
 * }</pre>
 */
public final class Search {
  /** The keys of a plan that would give a trial another shape or end. */
  private static final List<String> SHAPE =
      List.of(
          "stages users user-stages workers pace slope sine-amp sine-period sine-offset requests stop-on stop-window stop-on-status"
              .split(" "));

  private static final double UNLIMITED = 1e9;
  private static final long WATCH_MILLIS = 50;
  private static final double PROBE_RATE = 5;
  private static final int HEALTHY_PROBES = 3;
  private static final Duration LONGEST_DRAIN = Duration.ofSeconds(60);

  private final Attacker attacker;
  private final List<String> rules;
  private final List<Trial> trials = new ArrayList<>();
  private final Set<String> warned = new HashSet<>();
  private Plan plan;
  private double maxRate = UNLIMITED;
  private double precision = 0.05;
  private Duration length = Duration.ofSeconds(10);
  private Consumer<Hit> observer = hit -> {};
  private Consumer<Trial> onTrial = trial -> {};
  private Consumer<String> warnings =
      text -> System.getLogger("dev.sortie").log(System.Logger.Level.WARNING, text);
  private @Nullable Attack running;
  private boolean stopped;
  private boolean saidTooFew;

  Search(Attacker attacker, Plan plan, List<Threshold> thresholds) {
    this.attacker = attacker;
    this.plan = plan.in(new RereadableInput(plan.environment()));
    rules = thresholds.stream().flatMap(each -> each.rules().stream()).toList();
    if (rules.isEmpty()) {
      throw new IllegalArgumentException(
          "a search needs a threshold, such as 'p99<200ms' or 'error_rate<1%'");
    }
    for (String key : List.of("lazy", "replay", "rate-from", "shard", "start-at")) {
      if (plan.options().has(key)) {
        throw new IllegalArgumentException(
            "a search runs its own trials, so -" + key + " cannot go with it");
      }
    }
    if (plan.options().text("data-order").equalsIgnoreCase("once")) {
      throw new IllegalArgumentException(
          "-data-order=once cannot go with a search, whose every trial starts with the first row");
    }
  }

  /** Sets the rate that no trial goes above. */
  public Search maxRate(double perSecond) {
    if (!(perSecond > 0 && perSecond <= UNLIMITED)) {
      throw new IllegalArgumentException(
          "the highest rate must be above 0, and at most 1000000000");
    }
    maxRate = perSecond;
    return this;
  }

  /** Sets how far apart the two bounds may be, as a share of the lower; by default 0.05. */
  public Search precision(double share) {
    if (!(share >= 0.01 && share <= 1)) {
      throw new IllegalArgumentException("the precision must be from 1% to 100%");
    }
    precision = share;
    return this;
  }

  /**
   * Sets the length of a trial; by default 10 seconds. The one that confirms the answer is twice as
   * long.
   */
  public Search trial(Duration duration) {
    if (duration.toMillis() < 100 || duration.toHours() > 24) {
      throw new IllegalArgumentException("a trial must last from 100ms to 24h");
    }
    length = duration;
    return this;
  }

  /** Shows each trial to a consumer as it ends. */
  public Search onTrial(Consumer<Trial> consumer) {
    onTrial = requireNonNull(consumer);
    return this;
  }

  /**
   * Shows every hit to a consumer. Those that test whether the server has drained have the stage
   * {@code warmup}.
   */
  public Search peek(Consumer<? super Hit> consumer) {
    observer = observer.andThen(consumer);
    return this;
  }

  /** Passes warnings to a consumer in place of the system logger. */
  public Search onWarning(Consumer<String> consumer) {
    warnings = requireNonNull(consumer);
    return this;
  }

  /**
   * Ends the search with the bounds so far. The trial under way does not count. Any thread may call
   * it.
   */
  public synchronized void stop() {
    stopped = true;
    Optional.ofNullable(running).ifPresent(Attack::stop);
  }

  /** As {@link #stop}, but the requests in flight are given up. */
  public synchronized void abort() {
    stopped = true;
    Optional.ofNullable(running).ifPresent(Attack::abort);
  }

  private synchronized boolean isStopped() {
    return stopped || Thread.currentThread().isInterrupted();
  }

  private void warn(String text) {
    if (warned.add(text)) {
      warnings.accept(text);
    }
  }

  /**
   * Reads the plan and its files as a trial would, and throws what {@link Attacker#attack(Plan)}
   * does. Nothing is sent.
   */
  public Search check() {
    List<String> unused =
        SHAPE.stream().filter(key -> !plan.options().items(key).isEmpty()).toList();
    if (!unused.isEmpty()) {
      warn(
          "each trial has one steady rate, so the search leaves out the plan's "
              + String.join(", ", unused));
    }
    if (plan.value("rate", Rates::perSecond).filter(rate -> rate == 0).isPresent()) {
      warn("a search has no closed loop, so it starts at 50/s in place of the rate 0");
    }
    unused.forEach(key -> plan = plan.with(key));
    attacker.attack(plan.with("rate", "1"));
    return this;
  }

  /**
   * Runs the trials, from the plan's rate on.
   *
   * @throws IllegalArgumentException also if no hit of the first trial bears on a threshold, or
   *     none of its iterations ends
   */
  public Capacity run() {
    check();
    double start = plan.value("rate", Rates::perSecond).filter(rate -> rate > 0).orElse(50.0);
    // Below three requests a trial says nothing.
    Bisection bisection =
        new Bisection(
            start, Math.max(start / 64, 3e9 / (double) length.toNanos()), maxRate, precision);
    String latencyRule =
        new TrialJudge(rules, start, length.toNanos())
            .latencyRule()
            .map(rule -> rule.text)
            .orElse(Finding.GROWING);
    for (Optional<Bisection.Next> next = bisection.next();
        !isStopped() && next.isPresent();
        next = bisection.next()) {
      if (!trials.isEmpty() && !trials.get(trials.size() - 1).passed()) {
        drain();
      }
      Finding finding = isStopped() ? null : trial(next.get());
      if (finding != null) {
        bisection.record(next.get(), finding);
      }
    }
    String cause = bisection.cause();
    return new Capacity(
        bisection.lower(),
        cause.equals(Finding.GENERATOR) ? Double.NaN : bisection.upper(),
        cause.equals(Finding.GROWING)
            ? latencyRule
            : cause.isEmpty() && bisection.lower() == maxRate ? "max-rate" : cause,
        bisection.isConfirmed(),
        trials);
  }

  private Attack attack(double rate, Duration duration, int number, boolean warmsUp) {
    String name = plan.value("name", text -> text + " ").orElse("") + "trial " + number;
    Plan steady =
        plan.with("rate", BigDecimal.valueOf(rate).setScale(6, RoundingMode.DOWN).toPlainString())
            .with("duration", Durations.format(duration))
            .with("name", name);
    // A trial's shortfall is in its finding.
    Attack attack =
        attacker
            .attack(warmsUp ? steady : steady.with("warmup"))
            .onWarning(
                text -> {
                  if (!text.contains("that were due were not sent")) {
                    warn(text);
                  }
                });
    if (maxRate < UNLIMITED) {
      attack.cap(rate, maxRate);
    }
    synchronized (this) {
      running = attack;
      if (stopped) {
        attack.stop();
      }
    }
    return attack;
  }

  /** Returns null if the search was stopped meanwhile. */
  private @Nullable Finding trial(Bisection.Next next) {
    Duration duration = length.multipliedBy(next.isLong() ? 2 : 1);
    TrialJudge judge = new TrialJudge(rules, next.rate(), duration.toNanos());
    Metrics metrics = Metrics.groupedBy();
    Attack attack = attack(next.rate(), duration, trials.size() + 1, true);
    ScheduledExecutorService watch =
        Executors.newSingleThreadScheduledExecutor(
            task -> {
              Thread thread = new Thread(task, "sortie-search");
              thread.setDaemon(true);
              return thread;
            });
    Outcome outcome;
    try {
      watch.scheduleWithFixedDelay(
          () -> {
            Progress now = attack.progress();
            if (judge.isHopeless(
                now.lag().toNanos(), now.inFlight(), now.oldestInFlight().toNanos())) {
              attack.stop();
            }
          },
          WATCH_MILLIS,
          WATCH_MILLIS,
          TimeUnit.MILLISECONDS);
      outcome = attack.run(observer.andThen(judge::add).andThen(metrics::add));
    } finally {
      watch.shutdownNow();
    }
    if (isStopped()) {
      return null;
    }
    Finding finding = judge.finding(outcome.ending() == Outcome.Ending.FELL_BEHIND);
    Optional<String> futility = trials.isEmpty() ? judge.futility() : Optional.empty();
    if (futility.isPresent()) {
      throw new IllegalArgumentException("the first trial says nothing: " + futility.get());
    }
    trials.add(new Trial(trials.size() + 1, next.rate(), duration, finding, metrics));
    onTrial.accept(trials.get(trials.size() - 1));
    judge.caveats(finding).forEach(this::warn);
    judge
        .tooFewHits()
        .filter(sentence -> !saidTooFew || next.isLong())
        .ifPresent(
            sentence -> {
              saidTooFew = true;
              warn("trial " + trials.size() + " had " + sentence);
            });
    return finding;
  }

  /**
   * Sends a few requests a second, until the server answers about as it did in the trials that
   * passed.
   */
  private void drain() {
    List<Trial> passed = trials.stream().filter(Trial::passed).toList();
    long usual =
        passed.stream()
            .mapToLong(trial -> trial.metrics().latency().percentile(99).toNanos())
            .min()
            .orElse(Long.MAX_VALUE / 4);
    boolean mustSucceed = passed.stream().allMatch(trial -> trial.metrics().success() > 0.8);
    double rate =
        Math.min(PROBE_RATE, trials.stream().mapToDouble(Trial::rate).min().orElseThrow());
    // Without a trial that passed, the server may never be healthy.
    Attack probes = attack(rate, passed.isEmpty() ? length : LONGEST_DRAIN, trials.size(), false);
    int[] healthy = {0};
    Outcome outcome =
        probes.run(
            hit -> {
              observer.accept(
                  hit.toBuilder().stage(Summary.WARMUP).manifest(Map.of()).runId("").build());
              boolean good =
                  (hit.succeeded() || !mustSucceed)
                      && hit.latency().toNanos() <= 2 * usual + 10_000_000;
              healthy[0] = good ? healthy[0] + 1 : 0;
              if (healthy[0] == HEALTHY_PROBES) {
                probes.stop();
              }
            });
    if (outcome.ending() == Outcome.Ending.COMPLETED && !passed.isEmpty()) {
      warn(
          "the server had not recovered "
              + Durations.format(LONGEST_DRAIN)
              + " after trial "
              + trials.size()
              + ", so later trials may fail for that reason");
    }
  }
}
