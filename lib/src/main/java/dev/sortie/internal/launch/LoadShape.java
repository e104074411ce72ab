package dev.sortie.internal.launch;

import dev.sortie.internal.check.Unit;
import dev.sortie.internal.engine.load.Ramp;
import dev.sortie.internal.engine.schedule.Schedule;
import dev.sortie.internal.engine.schedule.Shard;
import dev.sortie.internal.figure.Summary;
import dev.sortie.internal.spec.plan.PlanOptions;
import dev.sortie.internal.text.Durations;
import dev.sortie.internal.text.FlagValues;
import dev.sortie.internal.text.Printable;
import dev.sortie.pacer.Pacer;
import dev.sortie.pacer.Rate;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads a plan's warm-up, pace, stages and users, and puts them together into one schedule. */
public final class LoadShape {
  private static final String USUAL_RATE = "50";
  private static final int MOST_USERS = 1_000_000;

  private final long warmupNanos;
  private final long durationNanos;
  private final @Nullable Stages rateStages;
  private final @Nullable Stages userStages;
  private final double firstRate;
  private final int workers;
  private final boolean replays;
  private final Schedule schedule;

  /**
   * Takes the size of a closed loop without users, and the variables that can give a shard its
   * index.
   */
  public LoadShape(PlanOptions options, int workers, Map<String, String> variables) {
    this.workers = workers;
    warmupNanos = options.nanos("warmup");
    durationNanos = options.nanos("duration");
    long requests = options.value("requests", FlagValues::whole).orElse(0L);
    int users = options.value("users", FlagValues::integer).orElse(0);
    if (requests < 0) {
      throw PlanOptions.refusal("requests", requests, "it must be 0 or more");
    } else if (users < 0 || users > MOST_USERS) {
      throw PlanOptions.refusal("users", users, "it must be from 0 to " + MOST_USERS);
    }
    userStages =
        Stages.parse("user-stages", options.items("user-stages"), users, LoadShape::userCount);
    boolean hasUsers = users > 0 || userStages != null;
    if (hasUsers && options.has("workers")) {
      throw new IllegalArgumentException(
          "-workers sizes a closed loop without users; give one or the other");
    }
    String rate =
        options.has("rate")
            ? options.text("rate")
            : (hasUsers || !options.items("stages").isEmpty()) ? "0" : USUAL_RATE;
    Optional<Rate> start = PlanOptions.checking("rate", rate, () -> Rates.parse(rate));
    rateStages =
        Stages.parse(
            "stages", options.items("stages"), Rates.perSecond(rate), LoadShape::stageRate);
    firstRate = rateStages == null ? Rates.perSecond(rate) : rateStages.firstLevel();
    long warmupRequests = (long) Math.ceil(firstRate * (double) warmupNanos / 1e9 - 1e-7);
    Pacer pacer = afterWarmup(Paces.read(options, start, rateStages), warmupRequests);
    // The warm-up's requests do not count. In a closed loop, how many those are is not known
    // beforehand.
    boolean countsFromWarmup =
        requests > 0 && warmupNanos > 0 && (hasUsers || pacer.equals(Pacer.closedLoop()));
    Schedule whole =
        new Schedule(
            pacer,
            hasUsers ? users(users) : null,
            new Schedule.Stages(warmupNanos, this::stageAt),
            end(),
            (requests == 0 || countsFromWarmup)
                ? Schedule.ENDLESS
                : Math.min(requests, Long.MAX_VALUE - warmupRequests) + warmupRequests,
            requests > 0 && warmupNanos > 0 ? requests : Schedule.ENDLESS,
            Shard.WHOLE,
            0);
    replays = options.has("replay");
    schedule =
        Sharding.apply(
            options,
            options.text("rate-from").isEmpty() ? whole : whole.steerable(),
            workers,
            variables);
  }

  private static double userCount(String text) {
    if (!text.matches("\\d{1,7}") || Integer.parseInt(text) > MOST_USERS) {
      throw new IllegalArgumentException("expected a whole number of users, up to " + MOST_USERS);
    }
    return Integer.parseInt(text);
  }

  private static double stageRate(String text) {
    if (text.equalsIgnoreCase("infinity")) {
      throw new IllegalArgumentException(
          "a stage needs a rate; for a closed loop use -user-stages");
    }
    return Rates.perSecond(text);
  }

  private Pacer afterWarmup(Pacer pacer, long warmupRequests) {
    if (warmupRequests == 0) {
      return pacer;
    }
    Ramp warm = new Ramp(List.of(new Ramp.Segment(warmupNanos, firstRate, firstRate)));
    return request -> {
      if (request < warmupRequests) {
        return warm.dueNanos((double) request);
      }
      long due = pacer.dueNanos(request - warmupRequests);
      return due > Pacer.NEVER - warmupNanos ? Pacer.NEVER : warmupNanos + due;
    };
  }

  private Schedule.Users users(int count) {
    Stages stages = userStages;
    if (stages == null) {
      return new Schedule.Users(nanos -> count, count, true);
    }
    long first = (long) stages.firstLevel();
    return new Schedule.Users(
        nanos ->
            nanos < warmupNanos
                ? first
                : (long) Math.ceil(stages.ramp().levelAt(nanos - warmupNanos)),
        (int) stages.highestLevel(),
        false);
  }

  /** Whichever of the duration and the stages ends first. */
  private long end() {
    LongStream lengths =
        LongStream.concat(
            Stream.of(userStages, rateStages)
                .filter(Objects::nonNull)
                .mapToLong(stages -> stages.ramp().nanos()),
            LongStream.of(durationNanos).filter(nanos -> nanos > 0));
    return lengths.map(nanos -> warmupNanos + nanos).min().orElse(Schedule.ENDLESS);
  }

  private String stageAt(long nanos) {
    Stages named = userStages != null ? userStages : rateStages;
    return warmupNanos > 0 && nanos < warmupNanos
        ? Summary.WARMUP
        : named == null ? "" : named.nameAt(nanos - warmupNanos);
  }

  public Schedule schedule() {
    return schedule;
  }

  /** Whether the duration ends the attack before its stages do. */
  public boolean cutsStagesShort() {
    Stages stages = userStages != null ? userStages : rateStages;
    return stages != null && durationNanos > 0 && durationNanos < stages.ramp().nanos();
  }

  /** Names the keys of a plan's file that hold back a load which was given from outside it. */
  public List<String> limitsOfFile(PlanOptions options) {
    Predicate<String> isGiven = key -> options.has(key) && !options.isFromFile(key);
    List<String> sentences = new ArrayList<>();
    // One user is how people step through a plan, and no test of load.
    if (schedule.users() != null
        && schedule.mostUsers(workers) > 1
        && firstRate > 0
        && options.isFromFile("rate")
        && Stream.of("users", "user-stages").anyMatch(isGiven)) {
      sentences.add(
          "the plan's rate of "
              + Unit.NUMBER.format(firstRate)
              + "/s is a cap on the users, who may then make far less load; -rate=0 lifts it");
    }
    if (isGiven.test("requests")
        && options.isFromFile("duration")
        && durationNanos > 0
        && schedule.limit() != Schedule.ENDLESS
        && !schedule.isSteerable()
        && schedule.pacer().dueNanos(schedule.limit() - 1) >= warmupNanos + durationNanos) {
      sentences.add(
          "the plan's duration of "
              + Durations.format(Duration.ofNanos(durationNanos))
              + " ends the run before -requests does; -duration=0 lifts it");
    }
    return sentences;
  }

  /** Describes a schedule that was made from this one, with a line for each stage. */
  public String describe(Schedule schedule, String unit) {
    StringBuilder text = new StringBuilder();
    boolean closed = schedule.isClosed();
    text.append(
            closed
                ? "A closed loop of "
                    + (schedule.users() == null
                        ? workers + " workers"
                        : (userStages == null ? "" : "up to ")
                            + schedule.mostUsers(workers)
                            + " users")
                    + (schedule.pacer().equals(Pacer.closedLoop()) ? "" : ", capped by the rate")
                : replays
                    ? "A replay whose last request is due after "
                        + Durations.rounded(
                            Duration.ofNanos(schedule.pacer().dueNanos(schedule.limit() - 1)))
                    : "An open loop"
                        + (rateStages == null
                            ? " that starts at " + Unit.NUMBER.format(firstRate) + "/s"
                            : "")
                        + (schedule.isSteerable() ? ", and then follows -rate-from" : ""))
        .append(".\n");
    if (warmupNanos > 0) {
      line(text, schedule, Summary.WARMUP, 0, warmupNanos, "", unit);
    }
    for (Stages stages : Stream.of(userStages, rateStages).filter(Objects::nonNull).toList()) {
      long at = warmupNanos;
      for (int i = 0; i < stages.names().size(); i++) {
        Ramp.Segment segment = stages.segments().get(i);
        String levels =
            (segment.from() == segment.to() ? "" : Unit.NUMBER.format(segment.from()) + " to ")
                + Unit.NUMBER.format(segment.to())
                + (stages.equals(userStages) ? " users" : "/s");
        line(text, schedule, stages.names().get(i), at, segment.nanos(), levels, unit);
        at += segment.nanos();
      }
    }
    long most =
        closed || schedule.isSteerable()
            ? schedule.count()
            : schedule.endNanos() == Long.MAX_VALUE
                ? schedule.limit()
                : schedule.dueBefore(schedule.endNanos());
    text.append(
        most == Long.MAX_VALUE
            ? "It runs"
            : (closed ? "At most " : "")
                + most
                + " "
                + unit
                + (schedule.isSteerable() && most < schedule.limit() ? " after the warm-up" : "")
                + (schedule.shard().count() > 1
                    ? " over all " + schedule.shard().count() + " shards"
                    : "")
                + ",");
    return text.append(
            schedule.endNanos() != Long.MAX_VALUE
                ? " for " + Durations.format(Duration.ofNanos(schedule.endNanos()))
                : most == Long.MAX_VALUE ? " until it is interrupted" : " however long they take")
        .append(".\n")
        .toString();
  }

  private void line(
      StringBuilder text,
      Schedule schedule,
      String name,
      long from,
      long nanos,
      String levels,
      String unit) {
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
