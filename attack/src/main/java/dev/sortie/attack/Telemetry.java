package dev.sortie.attack;

import static dev.sortie.internal.option.CommandOptions.OTEL;
import static dev.sortie.internal.option.CommandOptions.OTEL_SAMPLE;
import static dev.sortie.internal.option.CommandOptions.PROMETHEUS_ADDR;
import static dev.sortie.internal.option.CommandOptions.PROMETHEUS_LINGER;
import static dev.sortie.internal.option.CommandOptions.PUSHGATEWAY;
import static dev.sortie.internal.option.CommandOptions.PUSH_INTERVAL;

import dev.sortie.attack.telemetry.Exporter;
import dev.sortie.attack.telemetry.Spans;
import dev.sortie.command.Exit;
import dev.sortie.command.Shell;
import dev.sortie.internal.launch.Launch;
import dev.sortie.internal.option.CommandOptions;
import dev.sortie.internal.option.OptionValues;
import dev.sortie.internal.sink.ConsumerSink;
import dev.sortie.internal.sink.Detail;
import dev.sortie.internal.text.FlagValues;
import dev.sortie.internal.text.Printable;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Sends a launch's metrics and traces to where its options say. */
final class Telemetry {
  private static final double USUAL_SHARE = 0.01;

  private final Shell shell;
  private final OptionValues options;
  private final double traceShare;
  private @Nullable Exporter exporter;
  private @Nullable Spans spans;

  /** Checks the options against each other, and opens nothing yet. */
  Telemetry(Shell shell, OptionValues options) {
    this.shell = shell;
    this.options = options;
    boolean serves = options.find(PROMETHEUS_ADDR).isPresent();
    boolean pushes = options.find(PUSHGATEWAY).isPresent();
    if (!serves && !options.find(PROMETHEUS_LINGER).orElse(Duration.ZERO).isZero()) {
      throw options.fault("{} needs {}", PROMETHEUS_LINGER, PROMETHEUS_ADDR);
    } else if (options.has(PUSH_INTERVAL)
        && (!pushes || options.get(PUSH_INTERVAL).toMillis() < 100)) {
      throw options.fault("{} needs {}, and must be 100ms or more", PUSH_INTERVAL, PUSHGATEWAY);
    } else if (options.has(OTEL_SAMPLE) && !options.get(OTEL)) {
      throw options.fault("{} needs {}", OTEL_SAMPLE, OTEL);
    }
    boolean traces =
        options.get(OTEL) && !"true".equalsIgnoreCase(shell.environment().get("OTEL_SDK_DISABLED"));
    traceShare =
        traces ? Math.min(1, options.find(OTEL_SAMPLE).orElseGet(this::shareOfSampler)) : 0;
  }

  private double shareOfSampler() {
    String argument = shell.environment().getOrDefault("OTEL_TRACES_SAMPLER_ARG", "1");
    return switch (shell.environment().getOrDefault("OTEL_TRACES_SAMPLER", "")) {
      case "traceidratio", "parentbased_traceidratio" ->
          Exit.checking("OTEL_TRACES_SAMPLER_ARG", argument, () -> FlagValues.share(argument));
      case "always_on", "parentbased_always_on" -> 1.0;
      case "always_off", "parentbased_always_off" -> 0.0;
      default -> USUAL_SHARE;
    };
  }

  /** The share of the requests to trace. */
  double traceShare() {
    return traceShare;
  }

  /** Opens the endpoint, prepares the pushes and the traces, and adds their sinks to a launch. */
  void follow(Launch launch) {
    if (traceShare > 0) {
      spans = new Spans(shell.environment());
      launch.into(new ConsumerSink(Detail.FIGURES, spans::add));
    }
    if (options.has(PROMETHEUS_ADDR) || options.has(PUSHGATEWAY)) {
      Exporter opened = new Exporter(shell::warn);
      exporter = opened;
      // Each shard is a group of its own, or its push would replace the others'.
      Map<String, String> group =
          Map.of(
              "attack",
              options.find(CommandOptions.NAME).orElse(""),
              "shard",
              Integer.toString(launch.shardIndex()));
      options
          .find(PUSHGATEWAY)
          .ifPresent(url -> opened.pushTo(url, options.get(PUSH_INTERVAL), "sortie", group));
      options.find(PROMETHEUS_ADDR).ifPresent(address -> serve(opened, address));
      opened.follow(launch);
    }
  }

  private void serve(Exporter opened, InetSocketAddress given) {
    try {
      int port =
          opened.serve(
              given.getHostString().isEmpty()
                  ? new InetSocketAddress(given.getPort())
                  : new InetSocketAddress(given.getHostString(), given.getPort()));
      if (given.getPort() == 0) {
        shell.warn("serving /metrics on port " + port);
      }
    } catch (IOException e) {
      throw Exit.failed(
          options.describe(PROMETHEUS_ADDR, options.texts(PROMETHEUS_ADDR).get(0))
              + ": "
              + Printable.cause(e));
    }
  }

  boolean isOn() {
    return exporter != null || spans != null;
  }

  /** Delivers the last spans and counts. A latch that opens ends the wait for a last scrape. */
  void finish(CountDownLatch interrupted) throws InterruptedException {
    if (spans != null) {
      spans.finish(shell::warn);
    }
    if (exporter != null) {
      exporter.finish();
      if (options.has(PROMETHEUS_LINGER)) {
        interrupted.await(options.get(PROMETHEUS_LINGER).toNanos(), TimeUnit.NANOSECONDS);
      } else {
        exporter.awaitLastScrape(interrupted);
      }
    }
  }

  void close() {
    Optional.ofNullable(exporter).ifPresent(Exporter::close);
  }
}
