package dev.sortie.internal.check;

import static java.util.Objects.requireNonNull;

import dev.sortie.hit.Hit;
import dev.sortie.internal.figure.DurationStats;
import dev.sortie.internal.figure.Figures;
import dev.sortie.internal.figure.Grouping;
import dev.sortie.internal.figure.Groups;
import dev.sortie.internal.figure.IterationCounts;
import dev.sortie.internal.figure.StreamTime;
import dev.sortie.internal.figure.Summary;
import dev.sortie.internal.figure.SummaryOptions;
import dev.sortie.internal.text.Printable;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** One figure of a run or of a group, such as {@code p99{method=POST}}, or one from outside. */
public final class Metric {
  private static final Pattern FORM =
      Pattern.compile("([^{}]*)(?:\\{\\s*([^=]*?)\\s*(!?)=\\s*(.*?)\\s*})?\\s*", Pattern.DOTALL);
  private static final Pattern PERCENTILE = Pattern.compile("p\\(?(\\d{1,3}(?:\\.\\d{1,9})?)\\)?");

  /**
   * What may stand before a percentile or the like, to take it of another time than the latency.
   */
  private static final Pattern SERIES =
      Pattern.compile("^(lag|iteration|first_event|max_gap|per_token)_");

  private static final List<String> TIMES = List.of("min", "mean", "max", "stddev", "trimmed_mean");
  private static final Map<String, Unit> OTHERS =
      Map.of(
          "error_rate",
          Unit.RATIO,
          "success",
          Unit.RATIO,
          "check_pass_rate",
          Unit.RATIO,
          "rate",
          Unit.PER_SECOND,
          "throughput",
          Unit.PER_SECOND,
          "requests",
          Unit.NUMBER,
          "iterations",
          Unit.NUMBER,
          "completion_rate",
          Unit.RATIO,
          "event_rate",
          Unit.PER_SECOND,
          "token_rate",
          Unit.PER_SECOND);

  /** A figure that was measured elsewhere. */
  public record Outside(Unit unit, double value) {}

  /** As it was written. */
  public final String text;

  public final Unit unit;
  private final String name;
  private final @Nullable Outside outside;
  private final @Nullable Grouping grouping;
  private final @Nullable String group;

  /** Whether it is of all groups but the one that it names. */
  private final boolean excludes;

  private Metric(Matcher form, String name, Unit unit, @Nullable Outside outside) {
    text = form.group().strip();
    this.name = name;
    this.unit = unit;
    this.outside = outside;
    String scope = form.group(2);
    excludes = "!".equals(form.group(3));
    group = scope == null ? null : form.group(4).replaceFirst("(?s)^([\"'])(.*)\\1$", "$2");
    grouping =
        scope == null || (name.equals("check_pass_rate") && scope.equals("check"))
            ? null
            : Grouping.parse(scope);
    if (group != null
        && Pattern.compile(
                ",\\s*(url|path|method|status|attack|label|stage|shard|outcome|run|scenario|check|tag:\\w+)\\s*!?=")
            .matcher(group)
            .find()) {
      throw new IllegalArgumentException(
          "a rule is on one group; to narrow it further, pipe in encode -where");
    } else if (group != null && "status".equals(scope) && !group.matches("\\d+")) {
      throw new IllegalArgumentException("a group by status is one code, such as 503");
    } else if (isOfIterations()
        && scope != null
        && (excludes || !Grouping.SCENARIO.equals(grouping))) {
      throw new IllegalArgumentException(
          "a figure of iterations is of all scenarios or of one, as in {scenario=buy}");
    } else if (excludes && grouping == null) {
      throw new IllegalArgumentException(
          "!= leaves out a group of hits, and cannot go with a check");
    } else if (outside != null && scope != null) {
      throw new IllegalArgumentException("a figure from -metric has no groups");
    }
  }

  /** Parses a metric, which may be one of those from outside. */
  public static Metric parse(String text, Map<String, Outside> outside) {
    Matcher form = FORM.matcher(text);
    if (!form.matches()) {
      throw new IllegalArgumentException(
          "expected a metric such as p99, or p99{method=POST} for a group");
    }
    String written = form.group(1).strip();
    Outside given = outside.get(written);
    String name = written.toLowerCase(Locale.ROOT).replaceFirst("^avg$", "mean");
    Unit unit = given != null ? given.unit() : unitOf(name);
    if (unit == null) {
      throw new IllegalArgumentException(
          "unknown metric "
              + Printable.quote(written)
              + "; expected a percentile up to p100, "
              + String.join(", ", TIMES)
              + ", "
              + String.join(", ", new TreeSet<>(OTHERS.keySet()))
              + ", lag_p99, iteration_p99, first_event_p99, per_token_p50, or a name from -metric");
    }
    return new Metric(form, given != null ? written : name, unit, given);
  }

  /** Returns the unit of a metric that hits give, or null for any other name. */
  public static @Nullable Unit unitOf(String name) {
    String statistic = SERIES.matcher(name).replaceFirst("");
    Matcher percentile = PERCENTILE.matcher(statistic);
    boolean time =
        percentile.matches()
            ? Double.parseDouble(percentile.group(1)) <= 100
            : TIMES.contains(statistic);
    return time ? Unit.NANOS : OTHERS.get(name);
  }

  /**
   * Whether {@code -metric} cannot give a figure this name. Those that came after 0.1.0 give way to
   * it.
   */
  public static boolean isReserved(String name) {
    return unitOf(name) != null
        && !name.matches(
            "(iteration|first_event|max_gap|per_token).*|(completion|event|token)_rate");
  }

  private boolean isOfIterations() {
    return outside == null && (name.startsWith("iteration") || name.equals("completion_rate"));
  }

  /** Its name, without the group. */
  public String name() {
    return name;
  }

  /** Whether it is a share of the hits, and so cannot pass 100%. */
  boolean isShare() {
    return outside == null && unit == Unit.RATIO;
  }

  /** Whether more of it is better. */
  public boolean rewardsMore() {
    return outside == null && unit != Unit.NANOS && !name.equals("error_rate");
  }

  /** Whether it is a count or a rate of the run's own, which a lighter load makes smaller. */
  public boolean growsWithLoad() {
    return outside == null && (unit == Unit.NUMBER || unit == Unit.PER_SECOND);
  }

  /** Whether it counts hits, and so is 0 for a time without any. */
  public boolean countsHits() {
    return outside == null && List.of("rate", "throughput", "requests").contains(name);
  }

  /** Whether failed requests count against it. */
  public boolean coversErrors() {
    return outside == null && List.of("error_rate", "success", "completion_rate").contains(name);
  }

  /** Whether it is of the generator's own lateness. */
  public boolean isLag() {
    return outside == null && name.startsWith("lag_");
  }

  /** Whether it is a time that the server took. */
  public boolean isLatency() {
    return outside == null && unit == Unit.NANOS && !isLag() && !isOfIterations();
  }

  /** The percentile that it is, from 0 to 100, with 100 for the maximum; otherwise NaN. */
  public double percentile() {
    String statistic = SERIES.matcher(name).replaceFirst("");
    Matcher percentile = PERCENTILE.matcher(statistic);
    return percentile.matches()
        ? Double.parseDouble(percentile.group(1))
        : statistic.equals("max") ? 100 : Double.NaN;
  }

  /** Whether a hit's time, of the kind that this is a figure of, is above a limit. */
  public boolean exceeds(Hit hit, double limitNanos) {
    StreamTime time = StreamTime.ofMetric(name);
    return (double) (time == null ? hit.latency().toNanos() : time.of(hit)) > limitNanos;
  }

  /** Its grouping, or null if it is of all hits. */
  public @Nullable Grouping grouping() {
    return grouping;
  }

  /** Whether a hit is among those that it is of. */
  public boolean covers(Hit hit) {
    return grouping == null || grouping.of(hit).equals(group) != excludes;
  }

  /** How many hits it is of. */
  public long hits(Summary summary) {
    Groups.Group of = group(summary);
    return of == null ? 0 : of.figures().requests();
  }

  /**
   * Whether it is a latency of requests of which none got a response. A refused connection is
   * quick, and says nothing of the server's speed.
   */
  public boolean isUnanswered(Summary summary) {
    Groups.Group of = group(summary);
    // A group such as status=0 is meant to hold such hits.
    return isLatency()
        && of != null
        && (grouping != null && grouping.dependsOnResponse() ? summary.total : of.figures())
                .answered()
            == 0;
  }

  /** Returns its value for a gate, which is NaN also if it {@link #isUnanswered}. */
  public double measureForGate(Summary summary) {
    return isUnanswered(summary) ? Double.NaN : measure(summary);
  }

  /** Asks for what measuring it takes. */
  public void declare(SummaryOptions options) {
    if (grouping != null && !isOfIterations()) {
      options.group(grouping, requireNonNull(group));
    }
  }

  private Groups.@Nullable Group group(Summary summary) {
    return grouping == null || isOfIterations()
        ? new Groups.Group("", summary.total, summary.total)
        : excludes
            ? summary.groups(grouping).without(requireNonNull(group))
            : summary.groups(grouping).get(requireNonNull(group));
  }

  /**
   * Like {@link #measure}, for hits that all ended within a time, over which their rates are taken.
   */
  public double measureWithin(Summary summary, long nanos) {
    Groups.Group of = group(summary);
    if (unit != Unit.PER_SECOND || of == null) {
      return measure(summary);
    } else if (name.endsWith("_rate")) {
      return streamed(of.figures()) * 1e9 / (double) nanos;
    }
    return (of.figures().requests() - (name.equals("rate") ? 0 : of.figures().failures()))
        * 1e9
        / nanos;
  }

  /** Returns its value, or NaN if no hit bears on it. */
  public double measure(Summary summary) {
    if (outside != null) {
      return outside.value();
    } else if (isOfIterations()) {
      IterationCounts counts = summary.iterationsOf(group);
      long ended = counts.completed() + counts.failed();
      return unit == Unit.NANOS
          ? time(counts.times)
          : unit == Unit.RATIO || ended == 0 ? counts.completionRate() : (double) ended;
    }
    Groups.Group of = group(summary);
    if (of == null || of.figures().requests() == 0) {
      return Double.NaN;
    }
    Figures figures = of.figures();
    return switch (name) {
      case "error_rate" -> figures.errorRate();
      case "success" -> figures.success();
      case "check_pass_rate" -> passRate(figures);
      case "rate" -> of.span().duration() == 0 ? Double.NaN : of.rate();
      case "throughput" -> of.span().duration() == 0 ? Double.NaN : of.throughput();
      case "requests" -> (double) figures.requests();
      case "event_rate", "token_rate" -> streamed(figures) * of.span().overWholeTime(1);
      default -> {
        StreamTime ofStream = StreamTime.ofMetric(name);
        yield time(
            ofStream != null
                ? figures.streams.times(ofStream)
                : name.startsWith("lag_") ? figures.lag : summary.options.kind.of(figures));
      }
    };
  }

  /** The events or the tokens; NaN if there are none. */
  private double streamed(Figures figures) {
    long count = name.equals("event_rate") ? figures.streams.events() : figures.streams.tokens();
    return count == 0 ? Double.NaN : (double) count;
  }

  /** Says why {@link #measure} may have no value. */
  public String lack() {
    if (isOfIterations()) {
      return unit == Unit.NANOS ? "no iteration completed" : "no iteration ended";
    } else if (StreamTime.ofMetric(name) != null || name.matches("(event|token)_rate")) {
      return "no stream with that figure; see -stream";
    }
    return name.startsWith("lag_")
        ? "no hit with lag"
        : name.equals("check_pass_rate")
            ? "no checked hit"
            : unit == Unit.PER_SECOND ? "no hits over time" : "no hit";
  }

  private double passRate(Figures figures) {
    long judged = 0;
    long passed = 0;
    for (Map.Entry<String, Long> check : figures.judged.asMap().entrySet()) {
      if (grouping != null || group == null || group.equals(check.getKey())) {
        judged += check.getValue();
        passed += figures.passed(check.getKey());
      }
    }
    return (double) passed / judged;
  }

  private double time(DurationStats times) {
    String statistic = SERIES.matcher(name).replaceFirst("");
    Matcher percentile = PERCENTILE.matcher(statistic);
    long nanos =
        percentile.matches()
            ? times.percentile(Double.parseDouble(percentile.group(1)))
            : switch (statistic) {
              case "min" -> times.min();
              case "mean" -> times.mean();
              case "stddev" -> times.deviation();
              case "trimmed_mean" -> times.trimmedMean();
              default -> times.max();
            };
    return times.count() == 0 ? Double.NaN : (double) nanos;
  }
}
