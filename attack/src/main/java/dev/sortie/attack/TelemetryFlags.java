package dev.sortie.attack;

import static java.util.Objects.requireNonNullElse;

import dev.sortie.Plan;
import dev.sortie.attack.telemetry.Exporter;
import dev.sortie.command.Exit;
import dev.sortie.command.Shell;
import dev.sortie.internal.text.Durations;
import dev.sortie.internal.text.FlagValues;
import dev.sortie.internal.text.HostPort;
import dev.sortie.internal.text.Printable;
import dev.sortie.internal.text.Url;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Where an attack's metrics and traces go. */
final class TelemetryFlags {
  static final List<String> KEYS =
      List.of(
          "prometheus-addr",
          "prometheus-linger",
          "pushgateway",
          "push-interval",
          "otel",
          "otel-sample");
  private static final double USUAL_SHARE = 0.01;

  private final String attack;
  private final String address;
  private final Duration linger;
  private final String gateway;
  private final @Nullable Duration interval;
  private final boolean otel;
  private final @Nullable String sample;
  private final double traceShare;

  TelemetryFlags(Plan plan, Map<String, String> environment) {
    attack = plan.value("name", text -> text).orElse("");
    address = plan.value("prometheus-addr", text -> text).orElse("");
    linger = plan.value("prometheus-linger", Durations::parse).orElse(Duration.ZERO);
    gateway = plan.value("pushgateway", text -> text).orElse("");
    interval = plan.value("push-interval", Durations::parse).orElse(null);
    otel = plan.value("otel", FlagValues::flag).orElse(false);
    sample = plan.value("otel-sample", text -> text).orElse(null);
    traceShare = checkedShare(environment);
  }

  /** The share of the requests to trace. */
  double traceShare() {
    return traceShare;
  }

  /** For how long to keep serving after the attack. */
  Duration linger() {
    return linger;
  }

  /** Checks the flags against each other, and works out the share to trace. */
  private double checkedShare(Map<String, String> environment) {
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
            () -> FlagValues.share(text)));
  }

  private Url gatewayUrl() {
    return Exit.checking(
        "-pushgateway",
        gateway,
        () -> Url.parseHttp(gateway.contains("://") ? gateway : "http://" + gateway));
  }

  /** Opens the endpoint and prepares the pushes. Returns null if neither is asked for. */
  @Nullable Exporter exporter(Shell shell, String shard) throws IOException {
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
          Map.of(
              "attack",
              attack,
              "shard",
              shard.isEmpty() ? "0" : shard.substring(0, shard.indexOf('/'))));
    }
    if (!address.isEmpty()) {
      InetSocketAddress given =
          Exit.checking("-prometheus-addr", address, () -> HostPort.parse(address));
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
