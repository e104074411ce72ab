package dev.sortie.internal.engine;

import dev.sortie.hit.Hit;
import dev.sortie.internal.wire.Request;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.PriorityQueue;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/**
 * One loop's iterations, from their first request through judging and pauses to their end. Hits are
 * judged in the loop's turn, so every response of one poll has been timed before any is parsed.
 */
final class Iterations {
  /** Steps per turn, so that responses are read, and timed, between bursts. */
  private static final int BURST = 64;

  private static final long RETRY_NANOS = 500_000;

  /** An iteration under way. */
  final class Running {
    final User user;
    final Iteration iteration;
    private final long seq;
    private final long beganNanos;

    /** Whether it counts in {@link #withSteps}. */
    private boolean hasSteps;

    /** When its last request ended, and then when its pause does. */
    private long atNanos;

    private Running(IterationFactory routine, long seq, long beganNanos, User user) {
      this.seq = seq;
      this.beganNanos = beganNanos;
      this.user = user;
      iteration = routine.begin(seq, user);
    }

    private void hasSteps(boolean has) {
      withSteps += (has ? 1 : 0) - (hasSteps ? 1 : 0);
      hasSteps = has;
    }

    void answered(Hit hit, Unpacking.@Nullable Need unpacking, long nowNanos) {
      atNanos = nowNanos;
      answers.add(new Answer(this, hit, unpacking));
    }
  }

  private record Answer(Running running, Hit hit, Unpacking.@Nullable Need unpacking) {}

  private final Run run;
  private final LoopSchedule share;
  private final Exchanges exchanges;
  private final Queue<Answer> answers = new ArrayDeque<>();
  private final Queue<Running> paused =
      new PriorityQueue<>((a, b) -> Long.signum(a.atNanos - b.atNanos));
  private final Deque<User> idle = new ArrayDeque<>();
  private long users;
  private int underWay;
  private int withSteps;
  private boolean lastOnes;

  Iterations(Run run, LoopSchedule share, Exchanges exchanges) {
    this.run = run;
    this.share = share;
    this.exchanges = exchanges;
  }

  int size() {
    return run.script.plain ? exchanges.size() : underWay;
  }

  boolean hasWork() {
    return !answers.isEmpty();
  }

  /** Whether one that is under way may still send a step, at a time from the start. */
  boolean maySend(long elapsed) {
    return withSteps > 0 && !run.stopped && elapsed < run.schedule.endNanos;
  }

  /** Starts work that was due at a time from the start. */
  void begin(Task work, long seq, long due, long now) {
    long began = run.closedLoop ? now : due;
    if (work instanceof StaticRequestTask plain) {
      String stage = run.schedule.stage.apply(began);
      exchanges.takeUp(
          new Exchange(
              exchanges, seq, stage, null, plain.request(), run.startNanos + now, lag(now - due)));
      return;
    }
    // A closed loop gives each of its users a turn. An open one needs only as many as overlap.
    boolean another = idle.isEmpty() || (run.closedLoop && users < share.usersAt(now));
    User user =
        another
            ? new User(share.userNumber(users++))
            : run.closedLoop ? idle.removeFirst() : idle.removeLast();
    underWay++;
    send(new Running((IterationFactory) work, seq, began, user), run.startNanos + due);
  }

  /**
   * A stage is a span of the clock, so each step has its own, or a stage's rate would be too low.
   * But where iterations are counted, one that began in the warm-up is not among them, with any
   * step.
   */
  private String stage(Running running, long nanos) {
    Schedule schedule = run.schedule;
    boolean uncounted =
        running.beganNanos < schedule.warmupNanos
            && Math.min(schedule.limit, schedule.budget) != Long.MAX_VALUE;
    return schedule.stage.apply(uncounted ? running.beganNanos : nanos);
  }

  /** At least 1 ns, because a hit without lag is one that had no schedule. */
  private long lag(long nanos) {
    return run.closedLoop ? 0 : Math.max(1, nanos);
  }

  /** The clock starts after the request has been made, so that making it counts as lag. */
  private void send(Running running, long dueNanos) {
    String stage = stage(running, (run.closedLoop ? System.nanoTime() : dueNanos) - run.startNanos);
    try {
      Request request = encoded(running.iteration.next());
      running.hasSteps(running.iteration.hasNext());
      long now = System.nanoTime();
      exchanges.takeUp(
          new Exchange(exchanges, running.seq, stage, running, request, now, lag(now - dueNanos)));
    } catch (Iteration.Unsent unsent) {
      long now = System.nanoTime();
      exchanges.countUnsent();
      running.answered(
          run.hit(running.seq, stage, now, lag(now - dueNanos))
              .method(unsent.method)
              .url(unsent.url)
              .error(unsent.error)
              .build(),
          null,
          now);
    }
  }

  private Request encoded(Request request) throws Iteration.Unsent {
    try {
      run.protocols.encode(request);
      return request;
    } catch (IllegalArgumentException e) {
      throw new Iteration.Unsent(
          request.method, request.url.shown(), "not sent: " + e.getMessage());
    }
  }

  /** Judges what has been answered, sends the steps that are due, and returns how long to sleep. */
  long turn() {
    if (underWay == 0) {
      return Long.MAX_VALUE;
    }
    int burst = BURST + answers.size();
    judge();
    long now = System.nanoTime();
    if (run.stopped || now - run.startNanos >= run.schedule.endNanos) {
      paused.forEach(this::end);
      paused.clear();
    }
    for (Running next; (next = paused.peek()) != null; now = System.nanoTime()) {
      if (next.atNanos - now > 0) {
        return Math.min(
            next.atNanos - now, run.schedule.endNanos - Math.max(0, now - run.startNanos));
      } else if (burst-- == 0 || run.outbox.isFull()) {
        return burst < 0 ? 0 : RETRY_NANOS;
      }
      paused.remove();
      if (next.iteration.hasNext()) {
        send(next, next.atNanos);
      } else {
        end(next);
      }
    }
    return Long.MAX_VALUE;
  }

  void judge() {
    for (Answer answer; (answer = answers.poll()) != null; ) {
      Running running = answer.running;
      Iteration iteration = running.iteration;
      if (iteration.needsBody()) {
        Hit whole = Unpacking.unpack(answer.hit, answer.unpacking, -1, run.outbox::warn);
        exchanges.record(kept(iteration.judge(whole)), null, running.atNanos);
      } else {
        exchanges.record(iteration.judge(answer.hit), answer.unpacking, running.atNanos);
      }
      long pause = iteration.pauseNanos();
      if (iteration.hasNext() || (pause > 0 && run.closedLoop && !lastOnes)) {
        running.atNanos += pause;
        paused.add(running);
      } else {
        end(running);
      }
    }
  }

  private Hit kept(Hit hit) {
    long most = run.settings.maxBody;
    return most < 0 || hit.body().length <= most
        ? hit
        : hit.toBuilder().body(Arrays.copyOf(hit.body(), (int) most)).truncated(true).build();
  }

  private void end(Running running) {
    running.hasSteps(false);
    underWay--;
    idle.addLast(running.user);
  }

  /** No further iteration will start, so nobody need wait out the pause after a last step. */
  void noMore() {
    if (!lastOnes) {
      lastOnes = true;
      paused.stream().filter(running -> !running.iteration.hasNext()).forEach(this::end);
      paused.removeIf(running -> !running.iteration.hasNext());
    }
  }
}
