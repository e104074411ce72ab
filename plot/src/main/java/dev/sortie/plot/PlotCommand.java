package dev.sortie.plot;

import dev.sortie.internal.codec.Detail;
import dev.sortie.internal.shell.Exit;
import dev.sortie.internal.shell.Output;
import dev.sortie.internal.shell.Reading;
import dev.sortie.internal.shell.Shell;
import dev.sortie.internal.summary.Grouping;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Draws latencies over time. */
@Command(
    name = "plot",
    customSynopsis = "sortie plot [flags] [file...]",
    description = {
      "Draw latencies, rates, errors and lag over time, as one HTML file that works offline.",
      "Each input's encoding is detected, gzip included."
    },
    footer = {
      "%nExamples:",
      "  sortie plot results.json > plot.html",
      "  sortie plot -overlay before.json after.json > plot.html"
    })
public final class PlotCommand implements Callable<Integer> {
  @Option(names = "-title", paramLabel = "TEXT", description = "The page's title.")
  private String title = "Sortie plot";

  @Option(
      names = "-threshold",
      paramLabel = "N",
      description = "The most points in a series; 0 for as many as fit (default 4000).")
  private @Nullable Integer threshold;

  @Option(
      names = "-by",
      paramLabel = "GROUPING",
      description = "Split each run by url, method, status, label, stage, shard or tag:NAME.")
  private @Nullable String by;

  @Option(names = "-overlay", description = "Make each file a run, in place of each attack name.")
  private boolean overlay;

  @Option(names = "-keep-warmup", description = "Draw the hits of the warm-up too.")
  private boolean keepWarmup;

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
    if (threshold != null && threshold != 0 && threshold < Lttb.FEWEST) {
      throw Exit.usage(
          "-threshold '"
              + threshold
              + "': it must be "
              + Lttb.FEWEST
              + " or more, or 0 for as many points as fit");
    }
    String name = by;
    Grouping grouping =
        name == null ? null : Exit.checking("-by", name, () -> Grouping.parse(name));
    if (overlay && files.size() < 2) {
      throw Exit.usage("-overlay needs two or more files");
    }
    Reading reading = new Reading(shell, files, Detail.FIGURES, skipBad);
    try (Output out = new Output(shell, output, reading.files())) {
      Plot plot =
          new Plot(
              threshold,
              Grouping.ATTACK.equals(grouping) && !overlay ? null : grouping,
              keepWarmup);
      int code = overlay ? readEach(plot) : reading.inAnyOrder(plot, Duration.ZERO);
      List<Track> tracks = plot.finish();
      if (tracks.isEmpty()) {
        throw Exit.failed(
            plot.undated() > 0
                ? "no hit has a timestamp, so there is nothing to draw"
                : "every hit is of the warm-up; -keep-warmup draws those");
      } else if (plot.undated() > 0) {
        shell.warn(plot.undated() + " hits have no timestamp, and are not drawn");
      }
      out.print(Page.render(title, PageData.of(plot, tracks)));
      return code;
    }
  }

  private int readEach(Plot plot) throws InterruptedException {
    for (String file : files) {
      plot.beginRun(file);
      Reading reading = new Reading(shell, List.of(file), Detail.FIGURES, skipBad);
      int code = reading.inAnyOrder(plot, Duration.ZERO);
      if (reading.wasInterrupted()) {
        return code;
      }
    }
    return Exit.DONE;
  }
}
