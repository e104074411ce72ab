package dev.sortie.cli;

import static java.util.Objects.requireNonNull;

import dev.sortie.Attacker;
import dev.sortie.Capacity;
import dev.sortie.Plan;
import dev.sortie.Search;
import dev.sortie.attack.PlanFlags;
import dev.sortie.codec.Encoding;
import dev.sortie.codec.HitWriter;
import dev.sortie.command.Exit;
import dev.sortie.command.FlagTable;
import dev.sortie.command.Output;
import dev.sortie.command.Shell;
import dev.sortie.hit.Hit;
import dev.sortie.internal.check.Unit;
import dev.sortie.internal.launch.Rates;
import dev.sortie.internal.text.Durations;
import dev.sortie.internal.text.FlagValues;
import dev.sortie.metrics.Threshold;
import dev.sortie.plot.CapacityPage;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Makes a {@link Search} of its flags, and prints each trial and the answer. */
@Command(
    name = "search",
    customSynopsis = "sortie search -threshold RULE [flags] url... | plan.yaml",
    description = {
      "Find the highest rate that keeps the thresholds. It starts at -rate, doubles until a trial fails,",
      "narrows, and confirms the answer with a longer trial. Ctrl-C gives the bounds so far."
    },
    footer = {
      "%nExample:",
      "  sortie search -threshold 'p99<200ms' -threshold 'error_rate<1%%' -max-rate=5000 http://localhost:8080/"
    })
final class SearchCommand implements Callable<Integer>, FlagTable {
  /** The flags of attack that shape or end a run, or are about one run's output. */
  private static final Pattern NOT_OF_ATTACK =
      Pattern.compile(
          "-(duration|requests|workers|lazy|stages|pace|slope|sine-.*|users|user-stages|rate-from|replay.*|speed|stop-.*|shard|start-at|prometheus-.*|push.*|otel.*|debug|dry-run|quiet|output)");

  private enum Type {
    TEXT,
    JSON
  }

  @Option(
      names = "-threshold",
      paramLabel = "RULE",
      order = 1,
      description = "What must hold, as in 'p99<200ms'; repeatable. A plan's own count too.")
  private List<String> rules = new ArrayList<>();

  @Option(
      names = "-max-rate",
      paramLabel = "RATE",
      order = 2,
      description = "Never go above this rate.")
  private String maxRate = "";

  @Option(
      names = "-trial",
      paramLabel = "DURATION",
      order = 2,
      description = "The length of a trial (default 10s).")
  private Duration trial = Duration.ofSeconds(10);

  @Option(
      names = "-precision",
      paramLabel = "SHARE",
      description = "How far apart the two bounds may be (default 5%).")
  private String precision = "5%";

  @Option(
      names = "-at-least",
      paramLabel = "RATE",
      description = "Exit with 3 if the capacity is below this.")
  private String atLeast = "0";

  @Option(names = "-type", paramLabel = "TYPE", description = "text or json (default text).")
  private Type type = Type.TEXT;

  @Option(
      names = "-output",
      paramLabel = "FILE",
      description = "Keep every hit, with its trial as the attack's name.")
  private String output = "";

  @Option(
      names = "-html",
      paramLabel = "FILE",
      description = "Draw latency and errors against rate.")
  private String html = "";

  @Parameters(hidden = true)
  private List<String> arguments = new ArrayList<>();

  private final Shell shell;
  private final PlanFlags flags;
  private volatile int interrupts;

  SearchCommand(Shell shell) {
    this.shell = shell;
    flags = new PlanFlags(shell);
  }

  @Override
  public Map<String, List<OptionSpec>> flagGroups() {
    Map<String, List<OptionSpec>> groups = new LinkedHashMap<>(flags.flagGroups());
    groups.replaceAll(
        (heading, all) ->
            all.stream()
                .filter(flag -> !NOT_OF_ATTACK.matcher(flag.longestName()).matches())
                .toList());
    groups.values().removeIf(List::isEmpty);
    return groups;
  }

  @Override
  public void given(String flag, String value) {
    flags.given(flag, value);
  }

  @Override
  public Integer call() throws IOException {
    try {
      boolean isPlan = arguments.size() == 1 && PlanFlags.namesPlan(arguments.get(0));
      return search(flags.plan(isPlan ? arguments.get(0) : "", isPlan ? List.of() : arguments));
    } catch (IllegalArgumentException e) {
      throw Exit.usage(String.valueOf(e.getMessage()));
    } catch (UncheckedIOException e) {
      throw Exit.failed(String.valueOf(requireNonNull(e.getCause()).getMessage()));
    }
  }

  private int search(Plan plan) throws IOException {
    List<Threshold> thresholds = new ArrayList<>(plan.thresholds());
    thresholds.addAll(Threshold.parseAll(rules));
    double wanted = Exit.checking("-at-least", atLeast, () -> bound(atLeast));
    double most =
        maxRate.isEmpty()
            ? 1e9
            : Exit.checking("-max-rate", maxRate, () -> Rates.perSecond(maxRate));
    Encoding encoding =
        plan.value("encode", name -> FlagValues.choice(Encoding.class, name)).orElse(Encoding.JSON);
    if (wanted > most && most > 0) {
      throw Exit.usage("-at-least is above -max-rate, so it could never be met");
    } else if (Stream.of(output, html).anyMatch(List.of("-", "stdout")::contains)
        || (!html.isEmpty() && html.equals(output))) {
      throw Exit.usage(
          "-output and -html each need a file of their own, since the answer goes to stdout");
    } else if (output.isEmpty() && plan.has("encode")) {
      throw Exit.usage("-encode is for the hits, which are kept only with -output FILE");
    }
    Output out = new Output(shell, "stdout", List.of());
    SearchReport report =
        new SearchReport(type == Type.TEXT ? out::print : line -> shell.warn(line.stripTrailing()));
    try (Attacker attacker = flags.attacker(plan).build()) {
      Search search =
          attacker
              .search(PlanFlags.forLibrary(plan), thresholds)
              .onWarning(shell::warn)
              .onTrial(report::trial);
      Exit.checking("-max-rate", maxRate, () -> search.maxRate(most));
      Exit.checking("-precision", precision, () -> search.precision(FlagValues.share(precision)));
      Exit.checking("-trial", Durations.format(trial), () -> search.trial(trial));
      search.check();
      Capacity capacity;
      try (Output page = html.isEmpty() ? null : new Output(shell, html, flags.files());
          Output file = output.isEmpty() ? null : new Output(shell, output, flags.files());
          HitWriter hits = file == null ? null : HitWriter.of(file, encoding)) {
        if (hits != null) {
          search.peek(hit -> write(hit, hits));
        }
        shell.onInterrupt(
            count -> {
              interrupts = count;
              if (count > 1) {
                search.abort();
              } else {
                search.stop();
              }
            });
        capacity = search.run();
        if (page != null) {
          page.print(
              CapacityPage.render(SearchReport.answer(capacity), SearchReport.json(capacity)));
        }
      }
      out.print(
          type == Type.TEXT
              ? "\n" + SearchReport.answer(capacity) + "\n"
              : SearchReport.json(capacity) + "\n");
      return verdict(capacity, wanted);
    }
  }

  /** As a rate to send at, infinity means no limit; here it would turn the gate off. */
  private static double bound(String rate) {
    if (!rate.strip().matches("[\\d.].*")) {
      throw new IllegalArgumentException("expected a rate such as 50, 50/s or 10/500ms");
    }
    return Rates.perSecond(rate);
  }

  private static void write(Hit hit, HitWriter hits) {
    try {
      hits.write(hit);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private int verdict(Capacity capacity, double wanted) {
    if (interrupts > 1) {
      return Exit.FORCED;
    } else if (interrupts > 0 && wanted > 0) {
      throw Exit.failed("the search was interrupted, so -at-least is not judged");
    } else if (capacity.rate() < wanted) {
      shell.warn(
          "FAIL -at-least "
              + atLeast
              + ": "
              + (capacity.limitedBy().equals("generator")
                  ? "the generator could show only "
                  : "the capacity is ")
              + Unit.NUMBER.format(capacity.rate())
              + "/s");
    }
    return capacity.rate() < wanted || (capacity.rate() == 0 && interrupts == 0)
        ? Exit.REJECTED
        : Exit.DONE;
  }
}
