package dev.sortie.attack;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.sortie.Attack;
import dev.sortie.Attacker;
import dev.sortie.AttackerBuilder;
import dev.sortie.internal.shell.Exit;
import dev.sortie.internal.shell.Output;
import dev.sortie.internal.shell.Shell;
import dev.sortie.pacer.Pacer;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** Sends requests and writes a hit for each. */
@Command(
    name = "attack",
    customSynopsis = "sortie attack [flags]",
    description = "Send requests on a clock, and write one hit for each.",
    footer = {
      "%nExample:",
      "  echo 'GET http://localhost:8080/' | sortie attack -duration=5s | sortie report"
    })
public final class AttackCommand implements Callable<Integer> {
  @Mixin private final LoadFlags load = new LoadFlags();
  @Mixin private final TargetFlags targets = new TargetFlags();
  @Mixin private final OutputFlags output = new OutputFlags();
  @Mixin private final HttpFlags http = new HttpFlags();
  @Mixin private final ConnectionFlags connections = new ConnectionFlags();
  @Mixin private final TlsFlags tls = new TlsFlags();
  @Mixin private final RouteFlags routes = new RouteFlags();
  @Mixin private final PrometheusFlags prometheus = new PrometheusFlags();

  private final Shell shell;
  private final CountDownLatch interrupted = new CountDownLatch(1);
  private volatile boolean forced;

  /** Returns the command, for a shell. */
  public AttackCommand(Shell shell) {
    this.shell = shell;
  }

  @Override
  public Integer call() throws IOException, InterruptedException {
    try {
      return attack();
    } catch (IllegalArgumentException e) {
      // The library refuses what no one flag is wrong for, such as a proxy variable.
      throw Exit.usage(String.valueOf(e.getMessage()));
    }
  }

  private int attack() throws IOException, InterruptedException {
    Pacer pacer = load.pacer();
    List<Path> inputs = new ArrayList<>();
    try (Attacker attacker = attacker(inputs);
        Exporter exporter = prometheus.start(shell)) {
      Attack attack =
          load.attack(attacker, targets.read(shell, inputs), pacer).onWarning(shell::warn);
      try (Output out = output.open(shell, inputs)) {
        if (exporter != null) {
          exporter.follow(attack);
        }
        run(attack, out);
      }
      if (exporter != null) {
        // The next stage prints its report when the stream ends, and need not wait for a scrape.
        shell.stdout().close();
        interrupted.await(prometheus.linger().toNanos(), NANOSECONDS);
      }
    }
    return forced ? Exit.FORCED : Exit.DONE;
  }

  private Attacker attacker(List<Path> inputs) {
    AttackerBuilder builder =
        Attacker.builder().threads(shell.cpus()).proxyEnvironment(shell.environment());
    load.apply(builder);
    output.apply(builder);
    http.apply(builder);
    connections.apply(builder);
    tls.apply(builder, inputs);
    routes.apply(builder);
    return builder.build();
  }

  private void run(Attack attack, Output out) throws IOException {
    boolean shown = output.showsProgress(shell, out);
    try (ProgressLine progress =
        new ProgressLine(shown ? shell::status : null, attack, load.duration())) {
      shell.onInterrupt(
          count -> {
            interrupted.countDown();
            forced = count > 1;
            if (forced) {
              attack.abort();
            } else {
              progress.stopping();
              attack.stop();
            }
          });
      attack.writeTo(out, output.encoding());
    }
  }
}
