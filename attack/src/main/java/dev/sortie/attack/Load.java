package dev.sortie.attack;

import dev.sortie.internal.engine.Schedule;
import dev.sortie.internal.load.Ramp;
import dev.sortie.internal.rule.Unit;
import dev.sortie.internal.summary.Summary;
import dev.sortie.internal.text.Durations;
import dev.sortie.internal.text.Printable;
import dev.sortie.pacer.Pacer;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Puts a warm-up, a pace, stages and users together into one schedule. */
final class Load {
  private final long warmupNanos;
  private final long durationNanos;
  private final @Nullable Stages rateStages;
  private @Nullable Stages userStages;
  private final double firstRate;
  private final long warmupRequests;
  Schedule schedule;

  /** A duration of zero is no limit. */
  Load(Pacer pacer, @Nullable Stages stages, double rate, long warmupNanos, long durationNanos) {
    this.warmupNanos = warmupNanos;
    this.durationNanos = durationNanos;
    rateStages = stages;
    firstRate = stages == null ? rate : stages.firstLevel();
    Ramp warm = new Ramp(List.of(new Ramp.Segment(warmupNanos, firstRate, firstRate)));
    warmupRequests = (long) Math.ceil(firstRate * warmupNanos / 1e9 - 1e-7);
    schedule =
        new Schedule(
            warmupRequests == 0
                ? pacer
                : request -> {
                  long due =
                      request < warmupRequests
                          ? warm.dueNanos((double) request)
                          : pacer.dueNanos(request - warmupRequests);
                  return request < warmupRequests
                      ? due
                      : due > Pacer.NEVER - warmupNanos ? Pacer.NEVER : warmupNanos + due;
                });
    schedule.isDescribed = true;
    schedule.warmupNanos = warmupNanos;
    schedule.endNanos = durationNanos == 0 ? Long.MAX_VALUE : warmupNanos + durationNanos;
    follow(stages);
  }

  private void follow(@Nullable Stages stages) {
    if (stages != null) {
      schedule.endNanos = Math.min(schedule.endNanos, warmupNanos + stages.ramp().nanos());
    }
    Stages named = stages != null ? stages : rateStages;
    if (named != null || warmupNanos > 0) {
      schedule.stage =
          nanos ->
              nanos < warmupNanos
                  ? Summary.WARMUP
                  : named == null ? "" : named.nameAt(nanos - warmupNanos);
    }
  }

  /** Makes it a closed loop of users, for which its pace is a cap. */
  void closeWith(int users, @Nullable Stages stages) {
    Schedule open = schedule;
    userStages = stages;
    schedule = new Schedule(Pacer.closedLoop());
    schedule.cap = open.isClosed() ? null : open.pacer;
    schedule.warmupNanos = warmupNanos;
    schedule.endNanos = open.endNanos;
    schedule.mostUsers = stages == null ? users : (int) stages.highestLevel();
    long first = stages == null ? users : (long) stages.firstLevel();
    schedule.users =
        nanos ->
            stages == null || nanos < warmupNanos
                ? first
                : (long) Math.ceil(stages.ramp().levelAt(nanos - warmupNanos));
    follow(stages);
  }

  /** The warm-up's requests do not count. */
  void stopAfter(long requests) {
    if (schedule.isClosed() && warmupNanos > 0) {
      schedule.budget = requests;
    } else {
      schedule.limit = Math.min(requests, Long.MAX_VALUE - warmupRequests) + warmupRequests;
    }
  }

  boolean cutsStagesShort() {
    Stages stages = userStages != null ? userStages : rateStages;
    return stages != null && durationNanos > 0 && durationNanos < stages.ramp().nanos();
  }

  /** Zero if it has no end in time. */
  Duration length() {
    return Duration.ofNanos(schedule.endNanos == Long.MAX_VALUE ? 0 : schedule.endNanos);
  }

  /** Describes the schedule, a line for each stage. */
  String describe(int workers, String unit) {
    StringBuilder text = new StringBuilder();
    boolean closed = schedule.isClosed();
    text.append(
            closed
                ? "A closed loop of "
                    + (schedule.users == null
                        ? workers + " workers"
                        : (userStages == null ? "" : "up to ") + schedule.mostUsers + " users")
                    + (schedule.cap == null ? "" : ", capped by the rate")
                : "An open loop"
                    + (rateStages == null
                        ? " that starts at " + Unit.NUMBER.format(firstRate) + "/s"
                        : ""))
        .append(".\n");
    if (warmupNanos > 0) {
      line(text, Summary.WARMUP, 0, warmupNanos, "", unit);
    }
    for (Stages stages : Stream.of(userStages, rateStages).filter(Objects::nonNull).toList()) {
      long at = warmupNanos;
      for (int i = 0; i < stages.names().size(); i++) {
        Ramp.Segment segment = stages.segments().get(i);
        String levels =
            (segment.from() == segment.to() ? "" : Unit.NUMBER.format(segment.from()) + " to ")
                + Unit.NUMBER.format(segment.to())
                + (stages.equals(userStages) ? " users" : "/s");
        line(text, stages.names().get(i), at, segment.nanos(), levels, unit);
        at += segment.nanos();
      }
    }
    long most =
        closed
            ? Math.min(schedule.limit, schedule.budget)
            : schedule.endNanos == Long.MAX_VALUE
                ? schedule.limit
                : schedule.dueBefore(schedule.endNanos);
    text.append(
        most == Long.MAX_VALUE
            ? "It runs"
            : (closed ? "At most " : "")
                + most
                + " "
                + unit
                + (schedule.shards > 1 ? " over all " + schedule.shards + " shards" : "")
                + ",");
    return text.append(
            schedule.endNanos != Long.MAX_VALUE
                ? " for " + Durations.format(length())
                : most == Long.MAX_VALUE ? " until it is interrupted" : " however long they take")
        .append(".\n")
        .toString();
  }

  private void line(
      StringBuilder text, String name, long from, long nanos, String levels, String unit) {
    String count =
        schedule.isClosed()
            ? ""
            : (schedule.dueBefore(from + nanos) - schedule.dueBefore(from)) + " " + unit;
    text.append(
            String.format(
                    Locale.ROOT,
                    "  %-10s from %-8s for %-8s %-18s %s",
                    Printable.of(name),
                    Durations.format(Duration.ofNanos(from)),
                    Durations.format(Duration.ofNanos(nanos)),
                    levels,
                    count)
                .stripTrailing())
        .append('\n');
  }
}
