package dev.sortie.internal.check;

import java.util.Map;

/** A bound on a metric, such as {@code p99<500ms}. */
public final class MetricRule {
  public final String text;
  public final Metric metric;
  public final double limit;
  private final Relation relation;

  private MetricRule(String text, Metric metric, Relation relation, double limit) {
    this.text = text;
    this.metric = metric;
    this.relation = relation;
    this.limit = limit;
  }

  /** Parses a rule, which may be on a figure from outside. */
  public static MetricRule parse(String rule, Map<String, Metric.Outside> outside) {
    String text = rule.replace('\u00a0', ' ').strip();
    for (int at = text.lastIndexOf('}') + 1; at < text.length(); at++) {
      Relation relation = Relation.at(text, at);
      if (relation != null) {
        Metric metric = Metric.parse(text.substring(0, at), outside);
        double limit = metric.unit.parse(text.substring(at + relation.sign.length()));
        if (metric.name().equals("error_rate")
            && limit == 1
            && !text.endsWith("%")
            && relation.orders()) {
          throw new IllegalArgumentException("a share without % is from 0 to 1; did you mean 1%?");
        } else if (metric.isShare() && limit > 1) {
          throw new IllegalArgumentException("a share of the hits cannot pass 100%");
        }
        return new MetricRule(text, metric, relation, limit);
      }
    }
    throw new IllegalArgumentException(
        "expected a metric, one of < <= > >= == !=, and a value, as in 'p99<500ms'");
  }

  /** Whether a value keeps to it. No value does not. */
  public boolean holds(double value) {
    return !Double.isNaN(value)
        && relation.holds(value == limit ? 0 : Double.compare(value, limit));
  }

  /** Writes a measured value, or says that there is none. */
  public String show(double value) {
    return Double.isNaN(value) ? metric.lack() : metric.unit.format(value, limit);
  }
}
