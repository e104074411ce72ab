package dev.sortie.internal.gate;

import static dev.sortie.internal.gate.Change.Finding.BETTER;
import static dev.sortie.internal.gate.Change.Finding.INCONCLUSIVE;
import static dev.sortie.internal.gate.Change.Finding.SAME;
import static dev.sortie.internal.gate.Change.Finding.WORSE;
import static java.util.Objects.requireNonNull;

import dev.sortie.internal.check.Unit;
import dev.sortie.internal.figure.Figure;
import dev.sortie.internal.figure.Quantity;
import dev.sortie.internal.figure.Summary;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** A run beside one or more earlier ones. docs/gates.md gives the method and how often it errs. */
public record Comparison(List<Change> changes, List<String> warnings) {
  /** How many standard errors a change must pass. */
  private static final double SIGMAS = 2.9;

  /** The same for the spread of two, three or four baselines, which so few runs can understate. */
  private static final double[] SIGMAS_OF_FEW = {5, 3.8, 3.2};

  /** Against a baseline without errors, any one error would be an endless rise. */
  private static final double HARMLESS_ERROR_RISE = 0.001;

  private static final double USUAL_TOLERANCE = 0.1;
  private static final double SAME_LOAD = 0.05;
  private static final int FEWEST_BEYOND = 5;
  private static final double ROUNDING = 1e-12;

  /** Reads {@code 5%} for all metrics, and {@code p99=20%} or {@code p99=off} for one. */
  public static Map<Quantity, Double> tolerances(List<String> texts) {
    Map<Quantity, Double> tolerances = new HashMap<>();
    double usual = USUAL_TOLERANCE;
    for (String text : texts) {
      String name = text.substring(0, Math.max(0, text.indexOf('='))).strip();
      String share = text.substring(text.indexOf('=') + 1).strip();
      double value = share.equals("off") ? Double.NaN : Unit.RATIO.parse(share);
      if (name.isEmpty()) {
        usual = value;
      } else {
        tolerances.put(compared(name), value);
      }
    }
    for (Quantity metric : Quantity.COMPARED) {
      tolerances.putIfAbsent(metric, usual);
    }
    return tolerances;
  }

  private static Quantity compared(String name) {
    List<String> names = Quantity.COMPARED.stream().map(Quantity::name).toList();
    if (!names.contains(name)) {
      throw new IllegalArgumentException(
          "the metrics that are compared are " + String.join(", ", names));
    }
    return Quantity.COMPARED.get(names.indexOf(name));
  }

  static Comparison of(
      List<ComparedRun> baselines,
      Summary summary,
      Map<Quantity, Double> tolerances,
      boolean strict) {
    ComparedRun now = ComparedRun.of(summary);
    List<Change> changes = new ArrayList<>();
    List<String> warnings = new ArrayList<>();
    baselines.stream()
        .filter(each -> Math.abs(now.rate() - each.rate()) > SAME_LOAD * each.rate())
        .findFirst()
        .ifPresent(
            other ->
                warnings.add(
                    "The runs offered different loads: "
                        + Unit.PER_SECOND.format(other.rate())
                        + " in the baseline and "
                        + Unit.PER_SECOND.format(now.rate())
                        + " now."));
    if (baselines.stream().anyMatch(ComparedRun::generatorLimited)) {
      warnings.add("In the baseline the load generator was the limit.");
    }
    if (baselines.size() == 1 && baselines.get(0).noise().isEmpty()) {
      warnings.add(
          "The baseline's report does not give its noise, so it is taken to be as noisy as this run.");
    }
    for (Quantity metric : Quantity.COMPARED) {
      double tolerance = requireNonNull(tolerances.get(metric));
      List<ComparedRun> earlier =
          baselines.stream().filter(each -> !Double.isNaN(each.value(metric))).toList();
      boolean isTime = metric.figure().kind == Figure.Kind.TIME;
      if (metric.figure().source == Figure.Source.STREAMS
          && earlier.isEmpty()
          && Double.isNaN(now.value(metric))) {
        continue;
      }
      double unknown = Double.NaN;
      if (earlier.isEmpty()) {
        warnings.add("The baseline's report has no " + metric.name() + "; its hits would give it.");
        changes.add(
            new Change(
                metric, unknown, now.value(metric), tolerance, unknown, INCONCLUSIVE, strict));
      } else if (isTime && (summary.total.answered() == 0 || Double.isNaN(now.value(metric)))) {
        changes.add(
            new Change(
                metric, centre(earlier, metric), unknown, tolerance, unknown, WORSE, strict));
      } else if (metric.equals(ComparedRun.ERROR_RATE)) {
        changes.add(errorRate(earlier, now, tolerance, strict));
      } else {
        long fewest =
            Math.min(
                now.hitsFor(metric),
                earlier.stream().mapToLong(each -> each.hitsFor(metric)).min().orElse(0));
        long enough = isTime ? Math.round(FEWEST_BEYOND * 100 / (100 - metric.percentile())) : 2;
        if (fewest < enough && !Double.isNaN(tolerance)) {
          warnings.add(
              fewest
                  + " hits are too few to compare "
                  + metric.name()
                  + ", which takes "
                  + enough
                  + ".");
        }
        changes.add(ratio(metric, earlier, now, tolerance, fewest >= enough, strict));
      }
    }
    return new Comparison(changes, warnings);
  }

  /** Compares a latency or the throughput, by its logarithm. */
  private static Change ratio(
      Quantity metric,
      List<ComparedRun> earlier,
      ComparedRun now,
      double tolerance,
      boolean enoughHits,
      boolean strict) {
    double before = centre(earlier, metric);
    double value = now.value(metric);
    double drift =
        drift(earlier.stream().mapToDouble(each -> Noise.log(each.value(metric))).toArray());
    double margin = Math.max(drift, SIGMAS * Math.sqrt(variance(metric, earlier, now)));
    boolean lessIsBetter = !metric.figure().is(Figure.Trait.MORE_IS_BETTER);
    double worsening = (Noise.log(value) - Noise.log(before)) * (lessIsBetter ? 1 : -1);
    double share = Double.isNaN(tolerance) ? USUAL_TOLERANCE : tolerance;
    double allowed = lessIsBetter ? Math.log1p(share) : -Math.log1p(-Math.min(1, share));
    Change.Finding finding = enoughHits ? finding(worsening, allowed, margin) : INCONCLUSIVE;
    if (finding == INCONCLUSIVE
        && isPlain(metric, before, value, enoughHits)
        && Math.abs(worsening) > Math.max(allowed, drift)) {
      finding = worsening > 0 ? WORSE : BETTER;
    }
    return new Change(
        metric,
        before,
        value,
        tolerance,
        enoughHits ? Math.expm1(margin) : Double.NaN,
        finding,
        strict);
  }

  /**
   * Whether a change is too large to be put down to noise. The jackknife alone would excuse any
   * stall that falls within one span, and any change in a very short run.
   */
  private static boolean isPlain(Quantity metric, double before, double now, boolean enoughHits) {
    double factor = Math.max(before, now) / Math.max(1e-3, Math.min(before, now));
    return (metric.percentile() == 50 || metric.equals(ComparedRun.THROUGHPUT))
        ? factor >= 5
        : enoughHits && factor >= 10 && Math.abs(now - before) >= 100e6;
  }

  private static Change.Finding finding(double worsening, double allowed, double margin) {
    if (Math.abs(worsening) > Math.max(allowed, margin) + ROUNDING) {
      return worsening > 0 ? WORSE : BETTER;
    }
    return worsening + margin <= allowed + ROUNDING ? SAME : INCONCLUSIVE;
  }

  /** A baseline that does not give its noise is taken to be as noisy, hit for hit, as this run. */
  private static double variance(Quantity metric, List<ComparedRun> earlier, ComparedRun now) {
    Noise own = requireNonNull(now.noise().get(metric));
    double againstOne =
        earlier.stream()
            .mapToDouble(
                each -> {
                  Noise theirs = each.noise().get(metric);
                  return theirs != null
                      ? own.varianceAgainst(theirs)
                      : own.variance() * (1 + (double) now.requests() / (double) each.requests());
                })
            .average()
            .orElse(0);
    // The mean of several baselines is steadier than one.
    return againstOne * (1 + 1.0 / earlier.size()) / 2;
  }

  /** Errors are counted as independent events: a burst of them is a finding, and not noise. */
  private static Change errorRate(
      List<ComparedRun> earlier, ComparedRun now, double tolerance, boolean strict) {
    double hits = (double) earlier.stream().mapToLong(ComparedRun::requests).sum();
    double before =
        earlier.size() == 1
            ? earlier.get(0).value(ComparedRun.ERROR_RATE)
            : earlier.stream()
                    .mapToDouble(
                        each -> each.value(ComparedRun.ERROR_RATE) * (double) each.requests())
                    .sum()
                / hits;
    double value = now.value(ComparedRun.ERROR_RATE);
    double own = (double) Math.max(1, now.requests());
    double pooled = (before * hits + value * own) / (hits + own);
    double margin =
        Math.max(
            drift(
                earlier.stream().mapToDouble(each -> each.value(ComparedRun.ERROR_RATE)).toArray()),
            Math.min(0.5, SIGMAS * Math.sqrt(pooled * (1 - pooled) * (1 / hits + 1 / own))));
    double allowed =
        Math.max(
            HARMLESS_ERROR_RISE, before * (Double.isNaN(tolerance) ? USUAL_TOLERANCE : tolerance));
    return new Change(
        ComparedRun.ERROR_RATE,
        before,
        value,
        tolerance,
        margin,
        finding(value - before, allowed, margin),
        strict);
  }

  /** The geometric mean of the baselines' values. */
  private static double centre(List<ComparedRun> earlier, Quantity metric) {
    return earlier.size() == 1
        ? earlier.get(0).value(metric)
        : Math.exp(
            earlier.stream()
                .mapToDouble(each -> Noise.log(each.value(metric)))
                .average()
                .orElse(0));
  }

  /** How far from the mean of several runs one more may lie; zero for a single run. */
  private static double drift(double[] values) {
    int runs = values.length;
    if (runs < 2) {
      return 0;
    }
    double mean = Arrays.stream(values).average().orElse(0);
    double variance =
        Arrays.stream(values).map(value -> (value - mean) * (value - mean)).sum() / (runs - 1);
    return (runs - 2 < SIGMAS_OF_FEW.length ? SIGMAS_OF_FEW[runs - 2] : SIGMAS)
        * Math.sqrt(variance * (1 + 1.0 / runs));
  }
}
