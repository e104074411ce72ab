package dev.sortie.attack;

import dev.sortie.internal.shell.Exit;
import dev.sortie.internal.shell.Shell;
import dev.sortie.internal.text.Printable;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The metrics endpoint. */
@Command(optionListHeading = "Prometheus")
final class PrometheusFlags {
  @Option(
      names = "-prometheus-addr",
      paramLabel = "HOST:PORT",
      description = "Serve /metrics here while the attack runs.")
  private String address = "";

  @Option(
      names = "-prometheus-linger",
      paramLabel = "DURATION",
      description = "Keep serving for so long afterwards, for a last scrape.")
  private Duration linger = Duration.ZERO;

  /** Opens the endpoint, if one is asked for. */
  @Nullable Exporter start(Shell shell) {
    if (address.isEmpty()) {
      if (!linger.isZero()) {
        throw Exit.usage("-prometheus-linger needs -prometheus-addr");
      }
      return null;
    }
    InetSocketAddress given =
        Exit.checking("-prometheus-addr", address, () -> Addresses.hostAndPort(address));
    try {
      Exporter exporter =
          new Exporter(
              given.getHostString().isEmpty()
                  ? new InetSocketAddress(given.getPort())
                  : new InetSocketAddress(given.getHostString(), given.getPort()));
      if (given.getPort() == 0) {
        shell.warn("serving /metrics on port " + exporter.port());
      }
      return exporter;
    } catch (IOException e) {
      throw Exit.failed("-prometheus-addr " + Printable.quote(address) + ": " + Printable.cause(e));
    }
  }

  Duration linger() {
    return linger;
  }
}
