package dev.sortie.internal.gate;

import dev.sortie.internal.figure.Figure;
import dev.sortie.internal.figure.Figures;
import dev.sortie.internal.figure.GeneratorVerdict;
import dev.sortie.internal.figure.Quantity;
import dev.sortie.internal.figure.Scope;
import dev.sortie.internal.figure.Summary;
import java.util.HashMap;
import java.util.Map;

/**
 * The figures by which runs are compared.
 *
 * @param values a quantity that the run or its report lacks is NaN
 * @param noise a report of Vegeta or of 0.1.0 has none
 */
public record ComparedRun(
    long requests,
    long unsent,
    double rate,
    boolean generatorLimited,
    Map<Quantity, Double> values,
    Map<Quantity, Noise> noise) {
  static final Quantity THROUGHPUT = Quantity.of(Figure.THROUGHPUT);
  static final Quantity ERROR_RATE = Quantity.of(Figure.ERROR_RATE);

  /** Takes the figures of a summary that has its slices. */
  public static ComparedRun of(Summary summary) {
    Figures total = summary.total;
    // These two have a value even for a run of one hit or none, as they do in its report.
    Map<Quantity, Double> values =
        new HashMap<>(Map.of(THROUGHPUT, total.throughput(total), ERROR_RATE, total.errorRate()));
    Quantity.COMPARED.forEach(each -> values.putIfAbsent(each, each.measure(summary, Scope.ALL)));
    return new ComparedRun(
        total.requests(),
        total.sum(Figure.UNSENT),
        total.rate(total),
        GeneratorVerdict.isLimited(summary),
        values,
        Noise.of(summary));
  }

  /** How many hits a quantity rests on. A request that was never sent has no times. */
  long hitsFor(Quantity quantity) {
    return quantity.figure().kind == Figure.Kind.TIME ? requests - unsent : requests;
  }

  double value(Quantity quantity) {
    return values.getOrDefault(quantity, Double.NaN);
  }
}
