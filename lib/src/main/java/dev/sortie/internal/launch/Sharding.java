package dev.sortie.internal.launch;

import dev.sortie.internal.engine.schedule.Schedule;
import dev.sortie.internal.engine.schedule.Shard;
import dev.sortie.internal.spec.plan.InputFault;
import dev.sortie.internal.spec.plan.PlanOptions;
import dev.sortie.internal.text.Durations;
import dev.sortie.internal.text.Timestamps;
import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads this process's part of an attack from many machines, and when they all start. */
final class Sharding {
  private static final Pattern SHARD = Pattern.compile("(auto|\\d{1,6})\\s*/\\s*([1-9]\\d{0,5})");
  private static final Duration LONGEST_WAIT = Duration.ofDays(7);

  private Sharding() {}

  static Schedule apply(
      PlanOptions options, Schedule whole, int workers, Map<String, String> variables) {
    Shard shard =
        options
            .value(
                "shard",
                text -> text.isEmpty() ? Shard.WHOLE : shard(text, whole, workers, variables))
            .orElse(Shard.WHOLE);
    String startAt = options.text("start-at");
    if (startAt.isEmpty()) {
      return whole.forShard(shard, 0);
    }
    Instant start = PlanOptions.checking("start-at", startAt, () -> time(startAt.strip()));
    Duration late = Duration.between(start, Instant.now());
    if (late.abs().compareTo(LONGEST_WAIT) > 0) {
      throw PlanOptions.refusal("start-at", startAt, start + " is more than a week from now");
    } else if (late.toNanos() >= whole.endNanos()) {
      throw InputFault.of(
          PlanOptions.named("start-at", startAt)
              + ": the attack was over "
              + Durations.rounded(late.minusNanos(whole.endNanos()))
              + " ago; check the clocks, or start later");
    }
    return whole.forShard(shard, Timestamps.unixNanos(start));
  }

  private static Shard shard(
      String text, Schedule whole, int workers, Map<String, String> variables) {
    Matcher parts = SHARD.matcher(text.strip().equals("auto") ? ofSlurm(variables) : text.strip());
    if (!parts.matches()) {
      throw new IllegalArgumentException(
          "expected an index and a count, as in 0/4, auto/4 or auto");
    }
    int count = Integer.parseInt(parts.group(2));
    int index = parts.group(1).equals("auto") ? index(variables) : Integer.parseInt(parts.group(1));
    if (index < 0 || index >= count) {
      throw new IllegalArgumentException(
          "the index is " + index + ", and must be from 0 to " + (count - 1));
    } else if (whole.isClosed() && whole.mostUsers(workers) < count) {
      throw new IllegalArgumentException(
          "the shards divide a closed loop of only "
              + whole.mostUsers(workers)
              + "; raise -users or -workers");
    }
    return Shard.of(index, count);
  }

  /** A Slurm array's tasks may be numbered from any minimum, and each has a SLURM_PROCID of 0. */
  private static int index(Map<String, String> variables) {
    for (String name : List.of("JOB_COMPLETION_INDEX", "SLURM_ARRAY_TASK_ID", "SLURM_PROCID")) {
      if (number(variables, name, -1) >= 0) {
        return name.equals("SLURM_ARRAY_TASK_ID")
            ? placeInArray(variables)
            : number(variables, name, 0);
      }
    }
    throw new IllegalArgumentException(
        "none of JOB_COMPLETION_INDEX, SLURM_ARRAY_TASK_ID and SLURM_PROCID holds a number; give the index, as in 0/4");
  }

  private static int number(Map<String, String> variables, String name, int otherwise) {
    String value = variables.getOrDefault(name, "");
    return value.matches("\\d{1,9}") ? Integer.parseInt(value) : otherwise;
  }

  private static int placeInArray(Map<String, String> variables) {
    return (number(variables, "SLURM_ARRAY_TASK_ID", 0)
            - number(variables, "SLURM_ARRAY_TASK_MIN", 0))
        / Math.max(1, number(variables, "SLURM_ARRAY_TASK_STEP", 1));
  }

  /**
   * Returns {@code I/N} of the tasks of srun, of an array, or of an array whose every job uses
   * srun.
   */
  private static String ofSlurm(Map<String, String> variables) {
    int jobs = number(variables, "SLURM_ARRAY_TASK_COUNT", 0);
    // SLURM_NTASKS would also count tasks that a batch script has been given and does not start.
    int tasks = number(variables, "SLURM_STEP_NUM_TASKS", 0);
    int span =
        number(variables, "SLURM_ARRAY_TASK_MAX", 0) - number(variables, "SLURM_ARRAY_TASK_MIN", 0);
    if (jobs == 0 && tasks == 0) {
      throw new IllegalArgumentException(
          "only srun and Slurm's job arrays say how many shards there are; give the count, as in auto/4");
    } else if (jobs > 0 && span > (jobs - 1) * number(variables, "SLURM_ARRAY_TASK_STEP", 1)) {
      throw new IllegalArgumentException(
          "the array's task ids are not evenly spaced; use a range such as --array=0-3");
    }
    int index =
        placeInArray(variables) * Math.max(1, tasks)
            + (tasks == 0 ? 0 : number(variables, "SLURM_PROCID", 0));
    return index + "/" + Math.max(1, jobs) * Math.max(1, tasks);
  }

  private static Instant time(String text) {
    try {
      return text.matches("\\d{1,10}(\\.\\d{1,9})?")
          ? Instant.ofEpochSecond(0, new BigDecimal(text).movePointRight(9).longValueExact())
          : OffsetDateTime.parse(text.replace(' ', 'T')).toInstant();
    } catch (DateTimeException | ArithmeticException e) {
      throw new IllegalArgumentException(
          "expected a time with a zone, such as 2030-01-31T12:00:00Z, or Unix seconds", e);
    }
  }
}
