package dev.sortie.attack;

import dev.sortie.AttackerBuilder;
import dev.sortie.command.Exit;
import java.time.Duration;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** How many connections, and for how long. */
@Command(optionListHeading = "Connections")
final class ConnectionFlags {
  @Option(names = "-keepalive", description = "Reuse connections (default true).")
  private boolean keepAlive = true;

  @Option(
      names = "-connections",
      paramLabel = "N",
      description = "The most idle connections kept to a host (default 10000).")
  private int idle = 10_000;

  @Option(
      names = "-max-connections",
      paramLabel = "N",
      description = "The most open connections to a host (default 0, no limit).")
  private int open;

  @Option(
      names = "-connect-timeout",
      paramLabel = "DURATION",
      description = "A deadline for opening a connection, TLS included.")
  private Duration connectTimeout = Duration.ZERO;

  @Option(
      names = "-max-connection-age",
      paramLabel = "DURATION",
      description = "Replace connections at this age, so that load can move.")
  private Duration maxAge = Duration.ZERO;

  @Option(
      names = "-transport",
      paramLabel = "NAME",
      description = "auto, io_uring, epoll, kqueue or nio (default auto).")
  private String transport = "auto";

  void apply(AttackerBuilder builder) {
    builder.keepAlive(keepAlive).connectTimeout(connectTimeout).maxConnectionAge(maxAge);
    // Go reads 0 as its own default of 2.
    Exit.checking("-connections", idle, () -> builder.maxIdleConnections(idle == 0 ? 2 : idle));
    Exit.checking("-max-connections", open, () -> builder.maxConnections(open));
    builder.transport(transport);
  }
}
