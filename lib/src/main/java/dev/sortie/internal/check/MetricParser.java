package dev.sortie.internal.check;

import dev.sortie.internal.figure.Figure;
import dev.sortie.internal.figure.Grouping;
import dev.sortie.internal.figure.Quantity;
import dev.sortie.internal.figure.Scope;
import dev.sortie.internal.text.Audience;
import dev.sortie.internal.text.Printable;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Reads metrics, and rules on them.
 *
 * @param outside the figures from outside that they may name
 */
public record MetricParser(Map<String, Metric.Outside> outside, Audience audience) {
  private static final Pattern FORM =
      Pattern.compile(
          "(?<name>[^{}]*)(?:\\{\\s*(?<key>[^=]*?)\\s*(?<not>!?)=\\s*(?<value>.*?)\\s*})?\\s*",
          Pattern.DOTALL);
  private static final Pattern SECOND_GROUP =
      Pattern.compile(
          ",\\s*(url|path|method|status|attack|label|stage|shard|outcome|run|scenario|check|tag:\\w+)\\s*!?=");

  /** Parses a rule such as {@code p99<500ms}. */
  public MetricRule rule(String rule) {
    String text = rule.replace('\u00a0', ' ').strip();
    for (int at = text.lastIndexOf('}') + 1; at < text.length(); at++) {
      Relation relation = Relation.at(text, at);
      if (relation != null) {
        Metric metric = metric(text.substring(0, at));
        double limit = metric.unit.parse(text.substring(at + relation.sign.length()));
        if (metric.isOf(Figure.ERROR_RATE::equals)
            && limit == 1
            && !text.endsWith("%")
            && relation.orders()) {
          throw new IllegalArgumentException("a share without % is from 0 to 1; did you mean 1%?");
        } else if (metric.isOf(figure -> figure.kind == Figure.Kind.SHARE) && limit > 1) {
          throw new IllegalArgumentException("a share of the hits cannot pass 100%");
        }
        return new MetricRule(text, metric, relation, limit);
      }
    }
    throw new IllegalArgumentException(
        "expected a metric, one of < <= > >= == !=, and a value, as in 'p99<500ms'");
  }

  /** Parses a metric such as {@code p99{method=POST}}. */
  public Metric metric(String text) {
    Matcher form = FORM.matcher(text);
    if (!form.matches()) {
      throw new IllegalArgumentException(
          "expected a metric such as p99, or p99{method=POST} for a group");
    }
    String name = form.group("name").strip();
    boolean scoped = form.group("key") != null;
    Metric.Outside given = outside.get(name);
    if (given != null && scoped) {
      throw new IllegalArgumentException("a figure from -metric has no groups");
    } else if (given != null) {
      return new Metric(name, given);
    }
    Quantity quantity =
        Quantity.named(name.equalsIgnoreCase("avg") ? "mean" : name.toLowerCase(Locale.ROOT))
            .orElseThrow(() -> unknown(name));
    return new Metric(
        text.strip(), quantity, scoped ? scope(quantity.figure(), form) : Scope.ALL, audience);
  }

  private IllegalArgumentException unknown(String name) {
    Stream<String> statistics = Quantity.Statistic.NAMED.stream().map(statistic -> statistic.key);
    Stream<String> figures =
        Stream.of(Figure.values())
            .filter(figure -> figure.is(Figure.Trait.IN_RULES) && figure.kind != Figure.Kind.TIME)
            .map(figure -> figure.key)
            .sorted();
    return new IllegalArgumentException(
        "unknown metric "
            + Printable.quote(name)
            + "; expected a percentile up to p100, "
            + Stream.concat(statistics, figures).collect(Collectors.joining(", "))
            + ", lag_p99, iteration_p99, first_event_p99, per_token_p50, "
            + audience.say("or a name from -metric", "or the like"));
  }

  private Scope scope(Figure figure, Matcher form) {
    boolean excludes = !form.group("not").isEmpty();
    String name = form.group("value").replaceFirst("(?s)^([\"'])(.*)\\1$", "$2");
    boolean ofCheck = figure == Figure.CHECK_PASS_RATE && form.group("key").equals("check");
    Grouping grouping = ofCheck ? null : Grouping.parse(form.group("key"));
    if (SECOND_GROUP.matcher(name).find()) {
      throw new IllegalArgumentException(
          "a rule is on one group; to narrow it further, "
              + audience.say("pipe in encode -where", "filter the hits first"));
    } else if (Grouping.STATUS.equals(grouping) && !name.matches("\\d+")) {
      throw new IllegalArgumentException("a group by status is one code, such as 503");
    } else if (figure.source == Figure.Source.ITERATIONS) {
      if (excludes || !Grouping.SCENARIO.equals(grouping)) {
        throw new IllegalArgumentException(
            "a figure of iterations is of all scenarios or of one, as in {scenario=buy}");
      }
      return new Scope(Scope.Kind.SCENARIO, grouping, name);
    } else if (ofCheck) {
      if (excludes) {
        throw new IllegalArgumentException(
            "!= leaves out a group of hits, and cannot go with a check");
      }
      return new Scope(Scope.Kind.CHECK, null, name);
    }
    return new Scope(excludes ? Scope.Kind.OTHER_GROUPS : Scope.Kind.GROUP, grouping, name);
  }
}
