package dev.sortie.internal.scenario;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.sortie.hit.Hit;
import dev.sortie.internal.check.CheckContext;
import dev.sortie.internal.engine.workload.Iteration;
import dev.sortie.internal.engine.workload.User;
import dev.sortie.internal.figure.run.Manifest;
import dev.sortie.internal.protocol.Request;
import dev.sortie.internal.protocol.Statuses;
import dev.sortie.internal.protocol.Transcript;
import dev.sortie.internal.scenario.template.IterationValues;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** One way through a scenario, with a log-in before any step that needs one. For one loop. */
final class ScenarioIteration implements Iteration {
  /** The longest that a user whose log-in has failed waits before the next iteration. */
  static final long LONGEST_REST_NANOS = 1_000_000_000;

  private static final long SHORTEST_WAIT_NANOS = 1_000_000;
  private static final long LONGEST_WAIT_NANOS = 250_000_000;
  private static final Hit NO_HIT = Hit.builder().build();

  private final CompiledScenario scenario;
  private final ScenarioContext context;
  private final User user;
  private final Cursor own;
  private final @Nullable Session session;
  private final @Nullable Transcript transcript;

  /** The log-in that this iteration is making. */
  private @Nullable Cursor login;

  private Session.@Nullable Grant grant;
  private CompiledStep step;
  private long loginNanos;
  private long sentNanos;
  private long waitedNanos;
  private long pauseNanos;
  private long workNanos;
  private int done;
  private boolean hasFailed;
  private boolean started;
  private boolean wasSent;
  private boolean goesOn = true;
  private boolean hasJustLoggedIn;

  /** Whether the step is being sent a second time, after the server refused the session. */
  private boolean retries;

  ScenarioIteration(
      CompiledScenario scenario,
      ScenarioContext context,
      User user,
      IterationValues values,
      @Nullable Session session) {
    this.scenario = scenario;
    this.context = context;
    this.user = user;
    this.session = session;
    transcript = context.settings.transcript;
    own = new Cursor(scenario.flows, values, transcript);
    step = scenario.firstStep();
  }

  @Override
  public long waitNanos(long nowNanos) {
    sentNanos = nowNanos;
    if (session != null && login == null && !isServedBy(session, nowNanos)) {
      // The wait grows, so that thousands who wait for a slow log-in cost little.
      long wait = Math.max(SHORTEST_WAIT_NANOS, Math.min(LONGEST_WAIT_NANOS, waitedNanos / 8));
      waitedNanos += wait;
      return wait;
    }
    if (login == null && !started && own.fault.isEmpty()) {
      started = true;
      own.advance(context.examine(NO_HIT, own.values));
    }
    return login == null && own.step == null && own.fault.isEmpty() ? OVER : 0;
  }

  /**
   * Takes up the session's values, or begins a log-in. Returns false while another iteration makes
   * one.
   */
  @SuppressWarnings("ReferenceEquality") // Two log-ins may give equal values.
  private boolean isServedBy(Session its, long now) {
    // However short its life, a new log-in serves one step.
    Session.Advice advice = hasJustLoggedIn ? Session.Advice.GO_ON : its.advise(now);
    hasJustLoggedIn = false;
    Session.Grant latest = its.grant();
    if (advice == Session.Advice.LOG_IN) {
      loginNanos = now;
      user.cookies = context.newJar();
      login =
          new Cursor(
              requireNonNull(context.login).flows,
              context.scope.loginValues(its.user, its.logins()),
              transcript);
      login.advance(context.examine(NO_HIT, login.values));
    } else if (advice == Session.Advice.FAIL) {
      own.fault = "the log-in failed: " + its.failure();
    } else if (advice == Session.Advice.GO_ON && latest != null) {
      if (latest != grant) {
        own.values.keepAll(latest.values());
      }
      grant = latest;
      user.cookies = latest.cookies();
    }
    return advice != Session.Advice.WAIT;
  }

  @Override
  public Request next() throws Unsent {
    Cursor cursor = requireNonNullElse(login, own);
    step = requireNonNullElse(cursor.step, step);
    wasSent = false;
    goesOn = login != null || cursor.mayGoOn();
    if (transcript != null && scenario.isFromPlan()) {
      transcript.step((login != null ? "login" : scenario.name()) + ": " + step.label());
    }
    if (!cursor.fault.isEmpty()) {
      throw new Unsent(
          step.request().method, step.request().url.label, "not sent: " + cursor.fault);
    }
    cursor.values.usedStandIn = false;
    Request request = step.request().render(cursor.values);
    // Only a teardown goes on after a failed extraction, or follows a setup that was cut short.
    if (scenario.role == CompiledScenario.Role.TEARDOWN && cursor.values.usedStandIn) {
      throw new Unsent(
          step.request().method,
          step.request().url.label,
          "not sent: a value that it needs was not extracted");
    }
    wasSent = true;
    return request;
  }

  @Override
  public boolean needsBody() {
    // A secret cannot be found in a body that is still packed.
    return step.needsBody()
        || context.conditionsLookAtHits
        || context.scope.hasIterationSecrets()
        || transcript != null;
  }

  @Override
  public Hit label(Hit hit) {
    return hit.toBuilder()
        .label(step.label())
        .tags(login != null ? Manifest.LOGIN_TAGS : scenario.tags)
        .build();
  }

  @Override
  public Hit judge(Hit hit) {
    long endNanos = sentNanos + hit.latency().toNanos();
    if (session != null && login != null) {
      return judgeLogin(session, login, label(hit), endNanos);
    }
    boolean again = session != null && wasSent && isToBeRetried(session, hit, endNanos);
    Hit judged =
        again
            ? label(hit)
            : judgeAndAdvance(own, label(hit), scenario.role == CompiledScenario.Role.SETUP);
    if (again) {
      pauseNanos = 0;
      if (transcript != null) {
        transcript.hit(hit, context.examine(hit, own.values).text());
      }
    }
    boolean isFirstFailure = !again && !judged.succeeded() && !hasFailed;
    hasFailed |= isFirstFailure;
    if (session != null && !wasSent && own.fault.startsWith("the log-in")) {
      pauseNanos =
          Math.max(pauseNanos, Math.min(LONGEST_REST_NANOS, session.nanosToRetry(endNanos)));
    }
    goesOn = own.step != null;
    workNanos += hit.latency().toNanos();
    boolean isRecorded = scenario.role == CompiledScenario.Role.SCENARIO;
    Hit shown = context.scope.redact(judged, own.values, !isRecorded || transcript != null);
    if (!scenario.isFromPlan() || !isRecorded) {
      return shown;
    }
    // A failure is marked at once, since the run may end before the iteration does.
    Hit.Builder counted =
        shown.toBuilder().step(++done).failedStep(isFirstFailure ? step.label() : "");
    return goesOn
        ? counted.build()
        : counted
            .iteration(hasFailed ? "failed" : "completed")
            .iterationTime(Duration.ofNanos(workNanos))
            .build();
  }

  private boolean isToBeRetried(Session its, Hit hit, long now) {
    Statuses renewOn = requireNonNull(context.login).renewOn;
    boolean refused = renewOn != null && !hit.succeeded() && renewOn.cover(hit.code(), hit.error());
    if (retries) {
      its.noteRetry(!refused, now);
    }
    retries = refused && !retries && its.reject(grant, now);
    return retries;
  }

  private Hit judgeLogin(Session its, Cursor cursor, Hit hit, long endNanos) {
    Hit judged = judgeAndAdvance(cursor, hit, true);
    goesOn = true;
    if (cursor.step == null && judged.succeeded()) {
      try {
        its.granted(requireNonNull(context.login).grant(cursor.values, user.cookies, loginNanos));
        hasJustLoggedIn = true;
      } catch (IllegalArgumentException e) {
        judged = judged.toBuilder().error("renew-after: " + e.getMessage()).build();
      }
    }
    Hit shown = context.scope.redact(judged, cursor.values, transcript != null);
    if (cursor.step == null) {
      login = null;
      step = requireNonNullElse(own.step, scenario.firstStep());
      if (!judged.succeeded()) {
        its.failed(shown.error(), endNanos, (double) cursor.values.between(500, 1000) / 1000);
        pauseNanos = 0;
      }
    }
    return shown;
  }

  /**
   * Applies the step's checks and extractions, moves on, and sets the pause.
   *
   * @param mustSucceed whether a failed hit ends the steps, unless it is a poll that is repeated
   */
  private Hit judgeAndAdvance(Cursor cursor, Hit hit, boolean mustSucceed) {
    CheckContext examined = context.examine(hit, cursor.values);
    boolean isEarlyPoll = wasSent && step.isEarlyPoll(examined, cursor.values);
    CompiledStep.Outcome outcome =
        !wasSent || isEarlyPoll
            ? new CompiledStep.Outcome(hit, wasSent)
            : step.judge(examined, cursor.values);
    Hit judged = outcome.hit();
    if (transcript != null) {
      step.explain(judged, examined, cursor.values.kept(), wasSent, !isEarlyPoll, transcript);
    }
    pauseNanos = step.think().draw(cursor.values);
    boolean isTeardown = scenario.role == CompiledScenario.Role.TEARDOWN;
    boolean moves =
        isTeardown || (outcome.goesOn() && (!mustSucceed || isEarlyPoll || judged.succeeded()));
    if (moves) {
      cursor.advance(
          context.conditionsLookAtHits && !judged.error().equals(hit.error())
              ? context.examine(judged, cursor.values)
              : examined);
      if (!cursor.fault.isEmpty()) {
        judged =
            judged.toBuilder()
                .error(
                    cursor.fault
                        + (judged.error().isEmpty() ? "" : "; the last got " + judged.error()))
                .build();
        if (isTeardown) {
          cursor.skipFault(examined);
        }
      } else if (isEarlyPoll && scenario.role != CompiledScenario.Role.SCENARIO) {
        // Such hits are not recorded, and one that failed would end the attack.
        judged = judged.toBuilder().error("").expected(true).build();
      }
    }
    // Without the pauses of the steps that it skips, a failing user would send far more than a
    // healthy one.
    pauseNanos += !moves || !cursor.fault.isEmpty() ? cursor.abandon() : 0;
    pauseNanos =
        cursor.pollPause != null && cursor.step != null
            ? cursor.pollPause.draw(cursor.values)
            : transcript == null ? pauseNanos : 0;
    return judged;
  }

  @Override
  public boolean hasNext() {
    return goesOn;
  }

  @Override
  public long pauseNanos() {
    return pauseNanos;
  }
}
