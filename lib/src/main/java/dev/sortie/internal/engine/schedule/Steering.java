package dev.sortie.internal.engine.schedule;

import dev.sortie.internal.check.Unit;
import dev.sortie.pacer.Pacer;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A schedule whose rate can be changed while it runs. Each change starts from the number, with its
 * fraction, that the schedule has reached, so there is no burst and no gap. What was due before a
 * change keeps its time, and so its lag.
 */
public final class Steering implements Pacer {
  /** From a time on, the numbers from {@code reached} on are due at a rate. */
  private record Change(
      long nanos,
      double reached,
      double perSecond,
      int number,
      String stage,
      @Nullable Change before) {}

  private final Pacer first;
  private volatile @Nullable Change latest;

  /** Takes the schedule that holds until the first change. */
  public Steering(Pacer first) {
    this.first = first;
  }

  /** Sets the rate from a time since the start on; zero pauses. */
  public synchronized void set(double perSecond, long nowNanos) {
    Change before = latest;
    if (before != null && before.perSecond == perSecond) {
      return;
    }
    long nanos = Math.max(nowNanos, before == null ? 0 : before.nanos);
    double reached =
        before == null
            ? reachedByFirst(nanos)
            : before.reached + before.perSecond * (double) (nanos - before.nanos) / 1e9;
    int number = before != null ? before.number + 1 : reached > 0 ? 2 : 1;
    latest =
        new Change(
            nanos,
            reached,
            perSecond,
            number,
            number + ": " + Unit.NUMBER.format(perSecond) + "/s",
            before);
  }

  private double reachedByFirst(long nanos) {
    long due = Shard.WHOLE.dueBefore(first, nanos);
    if (due == 0 || first.dueNanos(due) == NEVER) {
      return (double) due;
    }
    long last = first.dueNanos(due - 1);
    return (double) (due - 1) + (double) (nanos - last) / (double) (first.dueNanos(due) - last);
  }

  @Override
  public long dueNanos(long request) {
    for (Change change = latest; change != null; change = change.before) {
      if ((double) request >= change.reached) {
        double due =
            (double) change.nanos + ((double) request - change.reached) * 1e9 / change.perSecond;
        // The conversion gives NEVER for what is too large.
        return change.perSecond == 0 ? NEVER : (long) due;
      }
    }
    return first.dueNanos(request);
  }

  /** The number and the time of the latest change, if that was to a pause. */
  public Optional<Map.Entry<Integer, Long>> pause() {
    return Optional.ofNullable(latest)
        .filter(change -> change.perSecond == 0)
        .map(change -> Map.entry(change.number, change.nanos));
  }

  /** The name of the stage at a time: the change's number and its rate. */
  String stageAt(long nanos) {
    Change change = latest;
    while (change != null && change.nanos > nanos) {
      change = change.before;
    }
    return change == null ? "1" : change.stage;
  }
}
