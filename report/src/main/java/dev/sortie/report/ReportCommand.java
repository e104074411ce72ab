package dev.sortie.report;

import dev.sortie.command.Exit;
import dev.sortie.command.Input;
import dev.sortie.command.InputReader;
import dev.sortie.command.Output;
import dev.sortie.command.Screen;
import dev.sortie.command.Shell;
import dev.sortie.internal.figure.Summary;
import dev.sortie.internal.figure.SummaryOptions;
import dev.sortie.internal.figure.SummaryWriter;
import dev.sortie.internal.figure.run.Shortfall;
import dev.sortie.internal.gate.Gates;
import dev.sortie.internal.text.Printable;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Sums hits up, and judges them. */
@Command(
    name = "report",
    customSynopsis = "sortie report [flags] [file...]",
    description = {
      "Sum hits up: rate, latencies, status codes and errors. Judge them by thresholds or a baseline.",
      "Each input's encoding is detected, gzip and summaries included."
    },
    footer = {
      "%nExamples:",
      "  sortie report -by url results.json",
      "  sortie report -threshold 'p99<500ms' -threshold 'error_rate<1%%' -also junit=gates.xml results.json",
      "  sortie report -baseline before.json after.json",
      "  sortie report -type='hist[0,1ms,10ms,100ms]' results.json"
    })
public final class ReportCommand implements Callable<Integer> {
  private static final String CLEAR_SCREEN = "\u001b[H\u001b[2J";
  private static final Duration FIRST_HIT = Duration.ofSeconds(4);
  private static final Duration FRAME = Duration.ofMillis(250);

  @Option(
      names = "-type",
      paramLabel = "TYPE",
      description =
          "text, json, hist, hist[BUCKETS], hdrplot, timeline, markdown, csv, junit or summary (default text).")
  private String type = "text";

  @Option(names = "-output", paramLabel = "FILE", description = "Where to write (default stdout).")
  private String output = "stdout";

  @Option(
      names = "-also",
      paramLabel = "TYPE=FILE",
      description = "Write another type at the end, as in json=report.json. Repeatable.")
  private List<String> also = new ArrayList<>();

  @Option(
      names = "-live",
      description = "Show a full-screen view while reading; off a terminal, the same as -every=1s.")
  private boolean live;

  @Option(
      names = "-every",
      paramLabel = "DURATION",
      description = "Also report at this interval while reading.")
  private Duration every = Duration.ZERO;

  @Option(names = "-skip-bad", description = "Count damaged records and read on.")
  private boolean skipBad;

  @Mixin private final ViewFlags viewFlags = new ViewFlags();
  @Mixin private final GateFlags gateFlags = new GateFlags();

  @Parameters(hidden = true)
  private List<String> files = new ArrayList<>();

  private final Shell shell;

  /** Returns the command, for a shell. */
  public ReportCommand(Shell shell) {
    this.shell = shell;
  }

  @Override
  public Integer call() throws InterruptedException {
    Map<String, Layout> further = further();
    List<Path> inputs =
        Stream.concat(
                (files.isEmpty() ? List.of("stdin") : files)
                    .stream().map(name -> new Input(shell, name)),
                gateFlags.inputs(shell).stream())
            .flatMap(input -> Stream.ofNullable(input.file()))
            .toList();
    Map<Output, Layout> extra = new LinkedHashMap<>();
    further.forEach((name, each) -> extra.put(new Output(shell, name, inputs), each));
    boolean gated = gateFlags.isGated();
    try (Output out = new Output(shell, output, inputs)) {
      // Should this report fail, an earlier one must not be taken for its verdict.
      extra.keySet().forEach(Output::discardEarlier);
      if (gated) {
        out.discardEarlier();
      }
      return report(out, extra, gated);
    }
  }

  private int report(Output out, Map<Output, Layout> extra, boolean gated)
      throws InterruptedException {
    Layout layout =
        Exit.checking("-type", type, () -> Layout.named(type.startsWith("hist[") ? "hist" : type));
    Set<Layout> layouts = EnumSet.of(layout, extra.values().toArray(new Layout[0]));
    SummaryOptions options = viewFlags.basicOptions();
    Report.View view = viewFlags.view(layouts, options);
    options.buckets = viewFlags.bounds(type, layouts, shell::warn);
    options.slices |= gateFlags.hasBaseline();
    List<FieldTally> fields = viewFlags.fields();
    Gates gates = gateFlags.gates(shell);
    gates.declare(options);
    if (layouts.contains(Layout.JUNIT) && !gated) {
      throw Exit.usage("a junit report lists gates; add -threshold or -baseline");
    }
    if (layout == Layout.JUNIT && (live || !every.isZero())) {
      throw Exit.usage("a junit report is one document; with -every or -live, write it with -also");
    }
    if (gateFlags.isPartial() && !gated) {
      shell.warn("-partial changes nothing without a gate; add -threshold or -baseline");
    }
    InputReader reading = new InputReader(shell, files, skipBad);
    gateFlags.readBaselines(shell, gates, viewFlags.basicOptions(), skipBad);
    Screen screen = live ? shell.screen() : null;
    Duration tick =
        !live || !every.isZero() ? every : screen != null ? FRAME : Duration.ofSeconds(1);
    if (screen != null) {
      options.timeline();
    }
    boolean streams = layout == Layout.SUMMARY && !tick.isZero() && screen == null;
    SummarySink gathering = new SummarySink(options, fields, streams ? tick : Duration.ZERO);
    Summary all = gathering.summary;
    if (streams) {
      // Loads the writer now, and not while it shares a machine with an attack that has begun.
      SummaryWriter.write(all, null);
    }
    Supplier<Report> soFar =
        () -> new Report(all, view, fields, gates.judge(all, List.of()), gathering.now(), null);
    String before =
        !tick.isZero() && screen == null && !streams && out.isTerminal() ? CLEAR_SCREEN : "";
    Consumer<Report> print =
        report -> {
          if (!streams) {
            out.print(before + layout.render(report));
            return;
          }
          // The last line is written even if it is empty, since it says that no more follow.
          Summary recent = gathering.takeRecent();
          if (report.isFinal() || !recent.isEmpty() || recent.holdsLines()) {
            out.print(
                layout.render(
                    new Report(
                        recent,
                        view,
                        fields,
                        report.judgement(),
                        0,
                        gathering.nextStamp(report.isFinal()))));
          }
        };
    long began = System.nanoTime();
    gathering.onTick(
        () -> {
          if (screen == null) {
            print.accept(soFar.get());
          } else {
            draw(screen, soFar.get(), Duration.ofNanos(System.nanoTime() - began));
          }
        });
    int code = read(reading, gathering, tick, screen, gated);
    Report last =
        new Report(all, view, fields, gates.judge(all, shortfalls(all, layout, reading)), 0, null);
    return conclude(
        last,
        () -> print.accept(last),
        layout,
        extra,
        gated && code == Exit.DONE && reading.wasInterrupted() ? Exit.FAILED : code);
  }

  private static List<Shortfall> shortfalls(Summary summary, Layout layout, InputReader reading) {
    List<Shortfall> shortfalls = new ArrayList<>(summary.shortfalls());
    // A shard sums up its own hits, and whoever merges the summaries looks for the others.
    shortfalls.removeIf(
        each ->
            layout == Layout.SUMMARY
                && summary.runs.shards() == 1
                && each.kind() == Shortfall.Kind.MISSING_SHARD);
    if (reading.wasInterrupted()) {
      shortfalls.add(new Shortfall(Shortfall.Kind.UNREAD, "the input was not read to its end"));
    }
    return shortfalls;
  }

  private Map<String, Layout> further() {
    Map<String, Layout> further = new LinkedHashMap<>();
    Set<Path> taken = new HashSet<>(Set.of(place(output)));
    for (String pair : also) {
      String[] parts = pair.split("=", 2);
      if (parts.length < 2 || parts[1].isEmpty()) {
        throw Exit.usage(
            "-also "
                + Printable.quote(pair)
                + ": expected a type and a file, as in json=report.json");
      }
      if (!taken.add(place(parts[1]))) {
        throw Exit.usage(
            "-also " + Printable.quote(pair) + ": another report goes there; name another file");
      }
      further.put(parts[1], Exit.checking("-also", pair, () -> Layout.named(parts[0])));
    }
    return further;
  }

  private static Path place(String name) {
    return Path.of(name.equals("-") ? "stdout" : name).toAbsolutePath().normalize();
  }

  /**
   * The screen stays as it is for a while if there is no hit, so that an attack's refusal can be
   * read.
   */
  private void draw(Screen screen, Report report, Duration waited) {
    if (report.summary().isEmpty() && waited.compareTo(FIRST_HIT) > 0) {
      screen.draw(List.of("No hit yet after " + waited.toSeconds() + "s."));
    } else if (!report.summary().isEmpty()) {
      screen.draw(
          LiveView.frame(
              report,
              screen.columns(),
              screen.rows(),
              shell.environment().getOrDefault("NO_COLOR", "").isEmpty()));
    }
  }

  private static int read(
      InputReader reading,
      SummarySink gathering,
      Duration tick,
      @Nullable Screen screen,
      boolean gated)
      throws InterruptedException {
    try (screen) {
      return reading.inAnyOrder(gathering, tick);
    } catch (Exit exit) {
      throw gated && exit.code == Exit.DONE
          ? Exit.failed("the output's reader left before the gates could be judged")
          : exit;
    }
  }

  /** A failed gate outlasts a reader that has left, as under {@code | head -1}. */
  private int conclude(
      Report report, Runnable print, Layout layout, Map<Output, Layout> extra, int code) {
    if (report.summary().total.requests() == 0 && layout != Layout.SUMMARY) {
      throw Exit.failed(
          report.summary().isEmpty()
              ? "the summaries are of no hits"
              : "every hit is of the warm-up; -keep-warmup counts those");
    }
    extra.forEach(
        (out, each) -> {
          try (out) {
            out.print(each.render(report));
          }
        });
    try {
      print.run();
    } catch (Exit exit) {
      if (exit.code != Exit.DONE) {
        throw exit;
      }
    }
    // Whoever reads a summary gives its warnings.
    if (layout != Layout.TEXT && layout != Layout.MARKDOWN && layout != Layout.SUMMARY) {
      report.verdictAndWarnings().forEach(shell::warn);
    } else if (layout != Layout.SUMMARY
        && !(output.equals("stdout") && shell.isTerminal(Shell.Stream.OUT))) {
      report.shortfallWarnings().forEach(shell::warn);
    }
    boolean seen =
        (layout == Layout.TEXT || layout == Layout.MARKDOWN)
            && place(output).equals(place("stdout"));
    report.judgement().verdicts().stream()
        .filter(verdict -> !seen && (!verdict.passed() || !layout.shows("gates")))
        .forEach(verdict -> shell.warn(verdict.line()));
    return code == Exit.DONE && !report.judgement().passed() ? Exit.REJECTED : code;
  }
}
