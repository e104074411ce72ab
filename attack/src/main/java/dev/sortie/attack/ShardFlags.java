package dev.sortie.attack;

import dev.sortie.command.Exit;
import dev.sortie.internal.codec.Timestamps;
import dev.sortie.internal.engine.Schedule;
import dev.sortie.internal.text.Durations;
import dev.sortie.internal.text.Printable;
import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** This process's part of an attack from many machines. */
@Command(optionListHeading = "Many machines")
final class ShardFlags {
  private static final Pattern SHARD = Pattern.compile("(auto|\\d{1,6})\\s*/\\s*([1-9]\\d{0,5})");
  private static final Duration LONGEST_WAIT = Duration.ofDays(7);

  @Option(
      names = "-shard",
      paramLabel = "I/N",
      description =
          "Send every N-th request from the I-th on, with I from 0; auto/N asks Kubernetes or Slurm.")
  private String shard = "";

  @Option(
      names = "-start-at",
      paramLabel = "TIME",
      description =
          "Wait for this time, in RFC 3339 or Unix seconds; if it has passed, join the schedule.")
  private String startAt = "";

  boolean isSharded() {
    return !shard.isEmpty();
  }

  void apply(Schedule schedule, int workers, Map<String, String> environment) {
    if (isSharded()) {
      Matcher parts = SHARD.matcher(shard.strip());
      if (!parts.matches()) {
        throw Exit.usage(
            "-shard "
                + Printable.quote(shard)
                + ": expected an index and a count, as in 0/4 or auto/4");
      }
      schedule.shards = Integer.parseInt(parts.group(2));
      schedule.shard =
          parts.group(1).equals("auto")
              ? Exit.checking("-shard", shard, () -> index(environment))
              : Integer.parseInt(parts.group(1));
      schedule.shardName = schedule.shard + "/" + schedule.shards;
      int users = schedule.users == null ? workers : schedule.mostUsers;
      if (schedule.shard < 0 || schedule.shard >= schedule.shards) {
        throw Exit.usage(
            "-shard "
                + Printable.quote(shard)
                + ": the index is "
                + schedule.shard
                + ", and must be from 0 to "
                + (schedule.shards - 1));
      } else if (schedule.isClosed() && users < schedule.shards) {
        throw Exit.usage(
            "-shard "
                + Printable.quote(shard)
                + ": the shards divide a closed loop of only "
                + users
                + "; raise -users or -workers");
      }
    }
    if (!startAt.isEmpty()) {
      Instant start = Exit.checking("-start-at", startAt, () -> time(startAt.strip()));
      Duration late = Duration.between(start, Instant.now());
      if (late.abs().compareTo(LONGEST_WAIT) > 0) {
        throw Exit.usage(
            "-start-at "
                + Printable.quote(startAt)
                + ": "
                + start
                + " is more than a week from now");
      } else if (late.toNanos() >= schedule.endNanos) {
        throw Exit.failed(
            "-start-at "
                + Printable.quote(startAt)
                + ": the attack was over "
                + Durations.rounded(late.minusNanos(schedule.endNanos))
                + " ago; check the clocks, or start later");
      }
      schedule.startAt = Timestamps.unixNanos(start);
    }
  }

  /** A Slurm array's tasks may be numbered from any minimum, and each has a SLURM_PROCID of 0. */
  private static int index(Map<String, String> environment) {
    for (String name : List.of("JOB_COMPLETION_INDEX", "SLURM_ARRAY_TASK_ID", "SLURM_PROCID")) {
      String value = environment.getOrDefault(name, "");
      String least =
          name.equals("SLURM_ARRAY_TASK_ID")
              ? environment.getOrDefault("SLURM_ARRAY_TASK_MIN", "0")
              : "0";
      if (value.matches("\\d{1,9}") && least.matches("\\d{1,9}")) {
        return Integer.parseInt(value) - Integer.parseInt(least);
      }
    }
    throw new IllegalArgumentException(
        "none of JOB_COMPLETION_INDEX, SLURM_ARRAY_TASK_ID and SLURM_PROCID holds a number; give the index, as in 0/4");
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
