package dev.sortie.attack;

import static java.util.Objects.requireNonNullElse;

import dev.sortie.attack.telemetry.Exporter;
import dev.sortie.command.Exit;
import dev.sortie.command.Shell;
import dev.sortie.internal.engine.Schedule;
import dev.sortie.internal.rule.Unit;
import dev.sortie.internal.text.Printable;
import dev.sortie.internal.text.Url;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Where an attack's metrics and traces go. */
@Command(optionListHeading = "Prometheus and OpenTelemetry")
final class TelemetryFlags {
  private static final double USUAL_SHARE = 0.01;

  @Option(
      names = "-prometheus-addr",
      paramLabel = "HOST:PORT",
      description = "Serve /metrics here while the attack runs.")
  private String address = "";

  @Option(
      names = "-prometheus-linger",
      paramLabel = "DURATION",
      description = "Keep serving for so long afterwards, for a last scrape.")
  Duration linger = Duration.ZERO;

  @Option(
      names = "-pushgateway",
      paramLabel = "URL",
      description = "Push the metrics here at intervals, and at the end.")
  private String gateway = "";

  @Option(
      names = "-push-interval",
      paramLabel = "DURATION",
      description = "How often to push (default 5s).")
  private @Nullable Duration interval;

  @Option(
      names = "-otel",
      description = "Trace a share of the requests, over OTLP as the OTEL_* variables say.")
  private boolean otel;

  @Option(
      names = "-otel-sample",
      paramLabel = "SHARE",
      description = "That share (default as OTEL_TRACES_SAMPLER says, or 1%).")
  private @Nullable String sample;

  /** Checks the flags, and returns the share of the requests to trace. */
  double traceShare(Map<String, String> environment) {
    if (address.isEmpty() && !linger.isZero()) {
      throw Exit.usage("-prometheus-linger needs -prometheus-addr");
    }
    if (interval != null && (gateway.isEmpty() || interval.toMillis() < 100)) {
      throw Exit.usage("-push-interval needs -pushgateway, and must be 100ms or more");
    }
    if (sample != null && !otel) {
      throw Exit.usage("-otel-sample needs -otel");
    }
    if (!gateway.isEmpty()) {
      gatewayUrl();
    }
    String sampler = environment.getOrDefault("OTEL_TRACES_SAMPLER", "");
    if (!otel || "true".equalsIgnoreCase(environment.get("OTEL_SDK_DISABLED"))) {
      return 0;
    }
    String text =
        sample != null
            ? sample
            : sampler.endsWith("traceidratio")
                ? environment.getOrDefault("OTEL_TRACES_SAMPLER_ARG", "1")
                : sampler.endsWith("always_on")
                    ? "1"
                    : sampler.endsWith("always_off") ? "0" : Double.toString(USUAL_SHARE);
    return Math.min(
        1,
        Exit.checking(
            sample != null ? "-otel-sample" : "OTEL_TRACES_SAMPLER_ARG",
            text,
            () -> Unit.RATIO.parse(text)));
  }

  private Url gatewayUrl() {
    return Exit.checking(
        "-pushgateway",
        gateway,
        () -> Url.parseHttp(gateway.contains("://") ? gateway : "http://" + gateway));
  }

  /** Opens the endpoint and prepares the pushes. Returns null if neither is asked for. */
  @Nullable Exporter exporter(Shell shell, String attack, Schedule schedule) throws IOException {
    if (address.isEmpty() && gateway.isEmpty()) {
      return null;
    }
    Exporter exporter = new Exporter(shell::warn);
    if (!gateway.isEmpty()) {
      // Each shard is a group of its own, or its push would replace the others'.
      exporter.pushTo(
          gatewayUrl(),
          requireNonNullElse(interval, Duration.ofSeconds(5)),
          "sortie",
          Map.of("attack", attack, "shard", Integer.toString(schedule.shard)));
    }
    if (!address.isEmpty()) {
      InetSocketAddress given =
          Exit.checking("-prometheus-addr", address, () -> Addresses.hostAndPort(address));
      try {
        int port =
            exporter.serve(
                given.getHostString().isEmpty()
                    ? new InetSocketAddress(given.getPort())
                    : new InetSocketAddress(given.getHostString(), given.getPort()));
        if (given.getPort() == 0) {
          shell.warn("serving /metrics on port " + port);
        }
      } catch (IOException e) {
        throw Exit.failed(
            "-prometheus-addr " + Printable.quote(address) + ": " + Printable.cause(e));
      }
    }
    return exporter;
  }
}
