package dev.sortie.plot;

import dev.sortie.internal.codec.Detail;
import dev.sortie.internal.shell.Exit;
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

/** Draws latencies over time. */
@Command(
    name = "plot",
    customSynopsis = "sortie plot [flags] [file...]",
    description = {
      "Draw latencies over time, as one HTML file that works offline.",
      "Each input's encoding is detected, gzip included."
    },
    footer = {"%nExample:", "  sortie plot results.json > plot.html"})
public final class PlotCommand implements Callable<Integer> {
  @Option(names = "-title", paramLabel = "TEXT", description = "The page's title.")
  private String title = "Sortie plot";

  @Option(
      names = "-threshold",
      paramLabel = "N",
      description = "The most points in a series; 0 for as many as fit (default 4000).")
  private int threshold = 4000;

  @Option(names = "-output", paramLabel = "FILE", description = "Where to write (default stdout).")
  private String output = "stdout";

  @Option(names = "-skip-bad", description = "Count damaged records and read on.")
  private boolean skipBad;

  @Parameters(hidden = true)
  private List<String> files = new ArrayList<>();

  private final Shell shell;

  /** Returns the command, for a shell. */
  public PlotCommand(Shell shell) {
    this.shell = shell;
  }

  @Override
  public Integer call() throws InterruptedException {
    if (threshold != 0 && threshold < Lttb.FEWEST) {
      throw Exit.usage(
          "-threshold '"
              + threshold
              + "': it must be "
              + Lttb.FEWEST
              + " or more, or 0 for as many points as fit");
    }
    Reading reading = new Reading(shell, files, Detail.FIGURES, skipBad);
    try (Output out = new Output(shell, output, reading.files())) {
      Plot plot = new Plot(threshold);
      int code = reading.inAnyOrder(plot, Duration.ZERO);
      List<Plot.Line> lines = plot.lines();
      if (lines.isEmpty()) {
        throw Exit.failed("no hit has a timestamp, so there is nothing to draw");
      } else if (plot.undated() > 0) {
        shell.warn(plot.undated() + " hits have no timestamp, and are not drawn");
      }
      out.print(Page.render(title, lines));
      return code;
    }
  }
}
