package dev.sortie.report;

import dev.sortie.hit.Hit;
import dev.sortie.internal.codec.Detail;
import dev.sortie.internal.shell.Exit;
import dev.sortie.internal.shell.HitSink;
import dev.sortie.internal.shell.Output;
import dev.sortie.internal.shell.Reading;
import dev.sortie.internal.shell.Shell;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Sums hits up. */
@Command(
    name = "report",
    customSynopsis = "sortie report [flags] [file...]",
    description = {
      "Sum hits up: rate, latencies, status codes and errors.",
      "Each input's encoding is detected, gzip included."
    },
    footer = {
      "%nExamples:",
      "  sortie report results.json",
      "  sortie report -type='hist[0,1ms,10ms,100ms]' results.json"
    })
public final class ReportCommand implements Callable<Integer> {
  private static final String CLEAR_SCREEN = "\u001b[H\u001b[2J";

  @Option(
      names = "-type",
      paramLabel = "TYPE",
      description = "text, json, hist, hist[BUCKETS] or hdrplot (default text).")
  private String type = "text";

  @Option(
      names = "-buckets",
      paramLabel = "BUCKETS",
      description = "Bounds for hist and json, such as '[0,1ms,10ms]'.")
  private String buckets = "";

  @Option(
      names = "-latency",
      paramLabel = "KIND",
      description = "server, or scheduled to add the generator's lag (default server).")
  private Summary.Latency latency = Summary.Latency.SERVER;

  @Option(
      names = "-every",
      paramLabel = "DURATION",
      description = "Also report at this interval while reading.")
  private Duration every = Duration.ZERO;

  @Option(names = "-output", paramLabel = "FILE", description = "Where to write (default stdout).")
  private String output = "stdout";

  @Option(names = "-skip-bad", description = "Count damaged records and read on.")
  private boolean skipBad;

  @Parameters(hidden = true)
  private List<String> files = new ArrayList<>();

  private final Shell shell;

  /** Returns the command, for a shell. */
  public ReportCommand(Shell shell) {
    this.shell = shell;
  }

  @Override
  public Integer call() throws InterruptedException {
    Layout layout =
        Exit.checking("-type", type, () -> Layout.named(type.startsWith("hist[") ? "hist" : type));
    Summary summary = new Summary(latency, bounds(layout));
    Reading reading = new Reading(shell, files, Detail.FIGURES, skipBad);
    try (Output out = new Output(shell, output, reading.files())) {
      String before = !every.isZero() && out.isTerminal() ? CLEAR_SCREEN : "";
      int code =
          reading.inAnyOrder(
              every.isZero()
                  ? summary
                  : new HitSink() {
                    @Override
                    public void add(Hit hit) {
                      summary.add(hit);
                    }

                    @Override
                    public void tick() {
                      out.print(before + layout.render(summary));
                    }
                  },
              every);
      out.print(before + layout.render(summary));
      String verdict = LagVerdict.of(summary.metrics);
      if (verdict != null && layout != Layout.TEXT) {
        shell.warn(verdict);
      }
      return code;
    }
  }

  private long[] bounds(Layout layout) {
    if (!buckets.isEmpty()) {
      if (type.startsWith("hist[")) {
        shell.warn("-buckets takes the place of the buckets in -type");
      } else if (layout != Layout.HIST && layout != Layout.JSON) {
        shell.warn("-buckets shows only with -type=hist and -type=json");
      }
      return Exit.checking("-buckets", buckets, () -> Buckets.parse(buckets));
    } else if (type.startsWith("hist[")) {
      return Exit.checking("-type", type, () -> Buckets.parse(type.substring("hist".length())));
    } else if (layout == Layout.HIST) {
      throw Exit.usage("-type hist needs buckets, as in -type='hist[0,1ms,10ms]'");
    }
    return new long[0];
  }
}
