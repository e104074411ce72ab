package dev.sortie.internal.launch;

import static dev.sortie.internal.option.LoadOptions.DURATION;
import static dev.sortie.internal.option.LoadOptions.PACE;
import static dev.sortie.internal.option.LoadOptions.RATE;
import static dev.sortie.internal.option.LoadOptions.REQUESTS;
import static dev.sortie.internal.option.LoadOptions.STAGES;
import static dev.sortie.internal.option.LoadOptions.USERS;
import static dev.sortie.internal.option.LoadOptions.USER_STAGES;
import static dev.sortie.internal.option.LoadOptions.WORKERS;

import dev.sortie.internal.check.Unit;
import dev.sortie.internal.engine.load.Ramp;
import dev.sortie.internal.engine.schedule.Schedule;
import dev.sortie.internal.engine.schedule.Shard;
import dev.sortie.internal.figure.Summary;
import dev.sortie.internal.figure.run.Manifest;
import dev.sortie.internal.option.LoadOptions;
import dev.sortie.internal.option.Option;
import dev.sortie.internal.option.OptionValues;
import dev.sortie.internal.option.RequestRate;
import dev.sortie.internal.protocol.Settings;
import dev.sortie.internal.text.Durations;
import dev.sortie.internal.text.Printable;
import dev.sortie.pacer.Pacer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Puts a test's warm-up, pace, stages and users together into one schedule. */
public final class LoadShape {
  private final OptionValues options;
  private final long warmupNanos;
  private final long durationNanos;
  private final @Nullable Stages rateStages;
  private final @Nullable Stages userStages;
  private final double firstRate;
  private final int workers;

  private final Schedule schedule;

  /**
   * Takes the client, which sizes a closed loop without users, and the variables that can give a
   * shard its index.
   */
  public LoadShape(OptionValues options, Settings client, Map<String, String> variables) {
    this.options = options;
    workers = client.closedLoopWorkers();
    warmupNanos = options.find(LoadOptions.WARMUP).orElse(Duration.ZERO).toNanos();
    durationNanos = options.get(DURATION).toNanos();
    long requests = options.find(REQUESTS).orElse(0L);
    int users = options.find(USERS).orElse(0);
    userStages = Stages.of(options, USER_STAGES, users);
    boolean hasUsers = users > 0 || userStages != null;
    if (hasUsers && options.has(WORKERS)) {
      throw options.fault("{} sizes a closed loop without users; give one or the other", WORKERS);
    }
    // Users and stages set their own pace, so the default rate does not apply to them.
    RequestRate rate =
        !options.has(RATE) && (hasUsers || options.has(STAGES))
            ? RequestRate.UNLIMITED
            : options.get(RATE);
    rateStages = Stages.of(options, STAGES, rate.perSecond());
    firstRate = rateStages == null ? rate.perSecond() : rateStages.firstLevel();
    long warmupRequests = (long) Math.ceil(firstRate * (double) warmupNanos / 1e9 - 1e-7);
    Pacer pacer = afterWarmup(Paces.pacer(options, rate.limit(), rateStages), warmupRequests);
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
    schedule =
        Sharding.apply(
            options,
            options.has(LoadOptions.RATE_FROM) ? whole.steerable() : whole,
            workers,
            variables);
    if (schedule.isClosed() && !hasUsers && options.get(WORKERS) == 0 && client.maxWorkers == 0) {
      throw options.fault("{}=0 with {}=0 needs {}", RATE, WORKERS, LoadOptions.MAX_WORKERS);
    }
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

  /** Whether a flag or a program gave an option, and not the plan's file. */
  private boolean isGiven(Option<?> option) {
    return options.has(option) && !options.isFromFile(option);
  }

  /** Whether an option of the plan sets the pace of users that a flag asked for. */
  private boolean capsUsers(Option<?> pace) {
    // One user is how people step through a plan, and no test of load.
    return schedule.users() != null
        && schedule.mostUsers(workers) > 1
        && options.isFromFile(pace)
        && (isGiven(USERS) || isGiven(USER_STAGES));
  }

  private boolean rateCapsUsers() {
    return rateStages == null && firstRate > 0 && capsUsers(RATE);
  }

  private boolean stagesCapUsers() {
    return rateStages != null && capsUsers(STAGES);
  }

  private boolean durationMayCutCount() {
    return isGiven(REQUESTS)
        && schedule.isCounted()
        && options.isFromFile(DURATION)
        && durationNanos > 0;
  }

  private boolean countMayCutDuration() {
    return isGiven(DURATION)
        && durationNanos > 0
        && options.isFromFile(REQUESTS)
        && schedule.isCounted()
        && (schedule.isClosed()
            || schedule.isSteerable()
            || schedule.pacer().dueNanos(schedule.limit()) < schedule.endNanos());
  }

  private boolean durationCutsStages() {
    Stages stages = userStages != null ? userStages : rateStages;
    return stages != null && durationNanos > 0 && durationNanos < stages.ramp().nanos();
  }

  /**
   * Returns the manifest's entries on options that may give less load than they seem to. Which of a
   * count and a duration comes first is for the report to tell, since a closed loop's server
   * decides it.
   */
  Map<String, String> limits() {
    Map<String, String> entries = new LinkedHashMap<>();
    if (rateCapsUsers()) {
      entries.put(Manifest.RATE_CAP, Unit.NUMBER.format(firstRate));
    }
    if (stagesCapUsers()) {
      entries.put(Manifest.STAGES_CAP, "1");
    }
    if (durationCutsStages()) {
      entries.put(Manifest.STAGES_CUT, "1");
    }
    if (durationMayCutCount()) {
      entries.put(Manifest.ASKED_COUNT, Long.toString(options.find(REQUESTS).orElseThrow()));
    }
    if (countMayCutDuration()) {
      entries.put(Manifest.ASKED_DURATION, Long.toString(durationNanos));
    }
    return entries;
  }

  /** Returns a sentence for each option that gives less load, or another load, than it seems to. */
  List<String> warnings() {
    List<String> sentences = new ArrayList<>();
    if (options.get(PACE) == LoadOptions.Pace.SINE && !options.has(LoadOptions.SINE_AMP)) {
      sentences.add(
          options.say("{}=sine has no {}, so the rate is constant", PACE, LoadOptions.SINE_AMP));
    }
    if (rateCapsUsers()) {
      sentences.add(
          options.say(
              "the plan's rate of {}/s is a cap on the users, who may then make far less load; {}=0 lifts it",
              Unit.NUMBER.format(firstRate),
              RATE));
    }
    if (stagesCapUsers()) {
      sentences.add(
          options.say(
              "the plan's stages are a cap on the users, who may then make far less load; {}= lifts it",
              STAGES));
    }
    if (durationMayCutCount()
        && schedule.limit() != Schedule.ENDLESS
        && !schedule.isSteerable()
        && schedule.pacer().dueNanos(schedule.limit() - 1) >= warmupNanos + durationNanos) {
      sentences.add(
          options.say(
              "the plan's duration of {} ends the run before {} does; {}=0 lifts it",
              Durations.format(options.get(DURATION)),
              REQUESTS,
              DURATION));
    }
    if (durationCutsStages()) {
      sentences.add(options.say("{} ends the attack before its stages do", DURATION));
    }
    return sentences;
  }

  /** Describes a schedule that was made from this one, with a line for each stage. */
  String describe(Schedule schedule, String unit) {
    StringBuilder text = new StringBuilder(kindOf(schedule)).append(".\n");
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
    return text.append(extentOf(schedule, unit)).append(".\n").toString();
  }

  private String kindOf(Schedule schedule) {
    if (schedule.isClosed()) {
      String users = (userStages == null ? "" : "up to ") + schedule.mostUsers(workers) + " users";
      String cap = schedule.pacer().equals(Pacer.closedLoop()) ? "" : ", capped by the rate";
      return "A closed loop of " + (schedule.users() == null ? workers + " workers" : users) + cap;
    } else if (options.has(LoadOptions.REPLAY)) {
      return "A replay whose last request is due after "
          + Durations.rounded(Duration.ofNanos(schedule.pacer().dueNanos(schedule.limit() - 1)));
    }
    String start =
        rateStages == null ? " that starts at " + Unit.NUMBER.format(firstRate) + "/s" : "";
    return "An open loop"
        + start
        + (schedule.isSteerable()
            ? options.say(", and then follows {}", LoadOptions.RATE_FROM)
            : "");
  }

  /** Says how much a schedule sends, and for how long. */
  private static String extentOf(Schedule schedule, String unit) {
    boolean isTimed = schedule.endNanos() != Schedule.ENDLESS;
    String time = isTimed ? " for " + Durations.format(Duration.ofNanos(schedule.endNanos())) : "";
    long most = schedule.count();
    if (!schedule.isClosed() && !schedule.isSteerable()) {
      most = isTimed ? schedule.dueBefore(schedule.endNanos()) : schedule.limit();
    }
    if (most == Schedule.ENDLESS) {
      return "It runs" + (isTimed ? time : " until it is interrupted");
    }
    StringBuilder text =
        new StringBuilder(schedule.isClosed() ? "At most " : "")
            .append(most)
            .append(' ')
            .append(unit);
    if (schedule.isSteerable() && most < schedule.limit()) {
      text.append(" after the warm-up");
    }
    if (schedule.shard().count() > 1) {
      text.append(" over all ").append(schedule.shard().count()).append(" shards");
    }
    return text.append(',').append(isTimed ? time : " however long they take").toString();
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
