package dev.sortie.internal.engine;

import static java.util.Objects.requireNonNullElse;

import dev.sortie.internal.Limits;
import dev.sortie.internal.wire.Settings;
import java.io.BufferedReader;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;

/** The limits of a whole attack, and each loop's part of them. */
final class ResourceLimits {
  /** Left for files, pipes, name servers, scrapes and connections that are closing. */
  private static final int SPARE_DESCRIPTORS = 32;

  private static final int ITERATIONS = 1_000_000;

  /**
   * A loop cannot borrow another's worker or connection, so one with very few would queue requests
   * while others stand idle.
   */
  private static final int FEWEST_PER_LOOP = 16;

  final int loops;
  final int descriptors;
  final int ports;

  /** The most that one loop has under way. */
  final int iterations;

  /** The most users of a closed loop, over all shards. */
  final int users;

  private final int workers;
  private final Settings settings;

  ResourceLimits(Settings settings, Schedule schedule, long targets) {
    this.settings = settings;
    boolean closedLoop = schedule.isClosed();
    boolean workersAreUsers = closedLoop && schedule.users == null;
    users =
        !workersAreUsers
            ? schedule.mostUsers
            : settings.maxWorkers > 0 ? settings.maxWorkers : settings.workers;
    workers = workersAreUsers ? Integer.MAX_VALUE : orAll(settings.maxWorkers);
    long free = freeDescriptors();
    int most =
        Math.min(
            Math.min(
                closedLoop
                    ? (int) Schedule.part(users, schedule.shard, schedule.shards)
                    : Integer.MAX_VALUE,
                workers / FEWEST_PER_LOOP),
            (int) Math.min(orAll(settings.maxConnections), free) / FEWEST_PER_LOOP);
    int count = Math.max(1, Math.min(settings.threads, most));
    // A loop takes every n-th request. If n shared a factor with the number of targets, each target
    // would meet only some of the loops, and so only their part of a limit.
    boolean limited = !closedLoop && (settings.maxWorkers > 0 || settings.maxConnections > 0);
    while (limited
        && !BigInteger.valueOf(count).gcd(BigInteger.valueOf(targets)).equals(BigInteger.ONE)) {
      count--;
    }
    loops = count;
    iterations = ITERATIONS / loops;
    descriptors = (int) Math.max(loops, free - SPARE_DESCRIPTORS - 6L * loops);
    ports =
        settings.unixSocket != null
            ? Integer.MAX_VALUE
            : localPorts() / 10 * 9 * Math.max(1, settings.localAddresses.size());
  }

  private static long freeDescriptors() {
    if (ManagementFactory.getOperatingSystemMXBean()
            instanceof com.sun.management.UnixOperatingSystemMXBean unix
        && unix.getMaxFileDescriptorCount() > 0) {
      return Math.min(
          Integer.MAX_VALUE, unix.getMaxFileDescriptorCount() - unix.getOpenFileDescriptorCount());
    }
    return Integer.MAX_VALUE;
  }

  private static int localPorts() {
    try (BufferedReader in =
        Files.newBufferedReader(Path.of("/proc/sys/net/ipv4/ip_local_port_range"))) {
      String[] range = requireNonNullElse(in.readLine(), "").strip().split("\\s+", 2);
      return Math.max(
          10, Integer.parseInt(range[range.length - 1]) - Integer.parseInt(range[0]) + 1);
    } catch (IOException | NumberFormatException e) {
      // The range that IANA names, which macOS and Windows use.
      return 16_384;
    }
  }

  private static int orAll(int limit) {
    return limit > 0 ? limit : Integer.MAX_VALUE;
  }

  /** Parts add up to the whole, except that none is below 1. */
  private int part(int whole, int loop) {
    return Math.max(1, whole / loops + (loop < whole % loops ? 1 : 0));
  }

  int workers(int loop) {
    return part(workers, loop);
  }

  int descriptors(int loop) {
    return part(descriptors, loop);
  }

  int ports(int loop) {
    return part(ports, loop);
  }

  int connections(int loop) {
    return part(orAll(settings.maxConnections), loop);
  }

  int idleConnections(int loop) {
    return part(settings.maxIdleConnections, loop);
  }

  /** The bytes that the unfinished bodies of one loop may hold. */
  long bodyBytes() {
    return Math.max(
        Limits.BODY_BYTES, Math.min(512 << 20, Runtime.getRuntime().maxMemory() / 8) / loops);
  }
}
