package dev.sortie.internal.rule;

import static java.util.Objects.requireNonNull;

import dev.sortie.hit.Hit;
import dev.sortie.internal.summary.DurationStats;
import dev.sortie.internal.summary.Figures;
import dev.sortie.internal.summary.Grouping;
import dev.sortie.internal.summary.Groups;
import dev.sortie.internal.summary.Summary;
import dev.sortie.internal.summary.SummaryOptions;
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
      Pattern.compile("([^{}]*)(?:\\{\\s*([^=]*?)\\s*=\\s*(.*?)\\s*})?\\s*", Pattern.DOTALL);
  private static final Pattern PERCENTILE =
      Pattern.compile("(lag_)?p\\(?(\\d{1,3}(?:\\.\\d{1,9})?)\\)?");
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
          Unit.NUMBER);

  /** A figure that was measured elsewhere. */
  public record Outside(Unit unit, double value) {}

  /** As it was written. */
  public final String text;

  public final Unit unit;
  private final String name;
  private final @Nullable Outside outside;
  private final @Nullable Grouping grouping;
  private final @Nullable String group;

  private Metric(Matcher form, String name, Unit unit, @Nullable Outside outside) {
    text = form.group().strip();
    this.name = name;
    this.unit = unit;
    this.outside = outside;
    String scope = form.group(2);
    group = scope == null ? null : form.group(3).replaceFirst("(?s)^([\"'])(.*)\\1$", "$2");
    grouping =
        scope == null || (name.equals("check_pass_rate") && scope.equals("check"))
            ? null
            : Grouping.parse(scope);
    if (group != null
        && Pattern.compile(
                ",\\s*(url|method|status|attack|label|stage|shard|outcome|run|check|tag:\\w+)\\s*=")
            .matcher(group)
            .find()) {
      throw new IllegalArgumentException(
          "a rule is on one group; to narrow it further, pipe in encode -where");
    } else if (group != null && "status".equals(scope) && !group.matches("\\d+")) {
      throw new IllegalArgumentException("a group by status is one code, such as 503");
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
              + ", lag_p99, or a name from -metric");
    }
    return new Metric(form, given != null ? written : name, unit, given);
  }

  /** Returns the unit of a metric that hits give, or null for any other name. */
  public static @Nullable Unit unitOf(String name) {
    Matcher percentile = PERCENTILE.matcher(name);
    boolean time =
        percentile.matches()
            ? Double.parseDouble(percentile.group(2)) <= 100
            : TIMES.contains(name.replaceFirst("^lag_", ""));
    return time ? Unit.NANOS : OTHERS.get(name);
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

  /** Whether it counts hits, and so is 0 for a time without any. */
  public boolean countsHits() {
    return outside == null && (unit == Unit.PER_SECOND || unit == Unit.NUMBER);
  }

  /** Whether failed requests count against it. */
  public boolean coversErrors() {
    return outside == null && (name.equals("error_rate") || name.equals("success"));
  }

  /** Whether it is a time that the server took. */
  public boolean isLatency() {
    return outside == null && unit == Unit.NANOS && !name.startsWith("lag_");
  }

  /** Its grouping, or null if it is of all hits. */
  public @Nullable Grouping grouping() {
    return grouping;
  }

  /** Whether a hit is among those that it is of. */
  public boolean covers(Hit hit) {
    return grouping == null || grouping.of(hit).equals(group);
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
    if (grouping != null) {
      options.group(grouping, requireNonNull(group));
    }
  }

  private Groups.@Nullable Group group(Summary summary) {
    return grouping == null
        ? new Groups.Group("", summary.total, summary.total)
        : summary.groups(grouping).get(requireNonNull(group));
  }

  /**
   * Like {@link #measure}, for hits that all ended within a time, over which their rates are taken.
   */
  public double measureWithin(Summary summary, long nanos) {
    Groups.Group of = group(summary);
    if (unit != Unit.PER_SECOND || of == null) {
      return measure(summary);
    }
    return (of.figures().requests() - (name.equals("rate") ? 0 : of.figures().failures()))
        * 1e9
        / nanos;
  }

  /** Returns its value, or NaN if no hit bears on it. */
  public double measure(Summary summary) {
    if (outside != null) {
      return outside.value();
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
      default -> time(name.startsWith("lag_") ? figures.lag : summary.options.kind.of(figures));
    };
  }

  /** Says why {@link #measure} may have no value. */
  public String lack() {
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
    Matcher percentile = PERCENTILE.matcher(name);
    long nanos =
        percentile.matches()
            ? times.percentile(Double.parseDouble(percentile.group(2)))
            : switch (name.replaceFirst("^lag_", "")) {
              case "min" -> times.min();
              case "mean" -> times.mean();
              case "stddev" -> times.deviation();
              case "trimmed_mean" -> times.trimmedMean();
              default -> times.max();
            };
    return times.count() == 0 ? Double.NaN : (double) nanos;
  }
}
