package dev.sortie.internal.scenario;

import static java.util.Objects.requireNonNull;

import dev.sortie.internal.check.CheckContext;
import dev.sortie.internal.check.Condition;
import dev.sortie.internal.scenario.template.IterationValues;
import dev.sortie.internal.scenario.template.Syntax;
import dev.sortie.internal.scenario.template.Template;
import dev.sortie.internal.scenario.template.TemplateScope;
import dev.sortie.internal.scenario.template.Value;
import dev.sortie.internal.spec.plan.PlanNode;
import dev.sortie.internal.text.FlagValues;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Compiles a list of steps, in which branches, loops and polls may nest. */
final class FlowReader {
  /** The keys that make a rule, each with the others that go with it. */
  private static final Map<String, List<String>> RULES =
      Map.of(
          "if", List.of("else"),
          "chance", List.of("else"),
          "repeat", List.of("as", "at-most"),
          "for-each", List.of("as", "at-most"),
          "until", List.of("every", "at-most"));

  static final List<String> KEYS =
      Stream.of(StepReader.KEYS, List.of("steps", "else", "as", "every", "at-most"), RULES.keySet())
          .flatMap(Collection::stream)
          .sorted()
          .toList();

  private static final int MOST_ROUNDS = 1_000_000;

  /** The bound of a loop whose length a response decides. */
  private static final int USUAL_MOST_ROUNDS = 10_000;

  private static final int USUAL_POLLS = 30;
  private static final ThinkTime USUAL_POLL_PAUSE = ThinkTime.parse("1s");

  private final StepReader requests;
  private final StepReader.Defaults usual;
  private final ScenarioContext context;
  private final TemplateScope scope;

  /** Whether a response is sure to have come before the step that is being compiled. */
  private boolean hasResponse;

  FlowReader(StepReader requests, StepReader.Defaults usual, ScenarioContext context) {
    this.requests = requests;
    this.usual = usual;
    this.context = context;
    scope = context.scope;
  }

  static int count(String text, int least, int most) {
    if (!text.matches("-?\\d{1,10}")
        || Long.parseLong(text) < least
        || Long.parseLong(text) > most) {
      throw new IllegalArgumentException(
          "expected a whole number from "
              + least
              + (most == Integer.MAX_VALUE ? "" : " to " + most));
    }
    return Integer.parseInt(text);
  }

  List<Flow> read(PlanNode steps) {
    if (steps.list().isEmpty()) {
      throw steps.fault("there must be at least one");
    }
    List<Flow> flows = new ArrayList<>();
    for (PlanNode node : steps.list()) {
      boolean had = hasResponse;
      flows.add(flow(node.only(KEYS)));
      hasResponse = had || Flow.alwaysSend(flows);
    }
    return flows;
  }

  private Flow flow(PlanNode node) {
    List<String> rules = node.map().keySet().stream().filter(RULES::containsKey).toList();
    if (rules.size() > 1) {
      throw node.get(rules.get(1))
          .fault("it cannot go with '" + rules.get(0) + "'; put it within that one's steps");
    }
    String rule = String.join("", rules);
    for (String key : node.map().keySet()) {
      boolean fits =
          StepReader.KEYS.contains(key)
              ? node.find("steps").isEmpty()
              : key.equals(rule)
                  || key.startsWith("x-")
                  || RULES.getOrDefault(rule, List.of()).contains(key)
                  || (key.equals("steps") && !rule.isEmpty());
      if (!fits) {
        throw node.get(key)
            .fault(
                StepReader.KEYS.contains(key)
                    ? "it is for a request, and cannot go with 'steps'"
                    : "it needs "
                        + RULES.keySet().stream()
                            .filter(
                                each ->
                                    key.equals("steps")
                                        || requireNonNull(RULES.get(each)).contains(key))
                            .sorted()
                            .collect(Collectors.joining("' or '", "'", "'")));
      }
    }
    return switch (rule) {
      case "if", "chance" -> branch(node, rule);
      case "repeat", "for-each" -> loop(node, rule);
      case "until" -> poll(node);
      default -> requests.read(node, usual);
    };
  }

  /** A rule's steps, or the one request that it stands on. */
  private List<Flow> body(PlanNode node) {
    return node.find("url").isPresent()
        ? List.of(requests.read(node, usual))
        : read(node.get("steps"));
  }

  private Condition condition(PlanNode node) {
    Condition condition = node.as(text -> new Condition(text, context::declare));
    if (condition.looksAtHit && !hasResponse) {
      throw node.fault("it looks at the latest response, and there may be none yet");
    }
    context.conditionsLookAtHits |= condition.looksAtHit;
    return condition;
  }

  private Flow branch(PlanNode node, String rule) {
    BiPredicate<CheckContext, IterationValues> test;
    if (rule.equals("if")) {
      Condition condition = condition(node.get(rule));
      test = (latest, values) -> condition.holds(latest);
    } else {
      double share = node.get(rule).as(FlagValues::share);
      if (share > 1) {
        throw node.get(rule).fault("expected a share from 0% to 100%");
      }
      test = (latest, values) -> values.happens(share);
    }
    boolean had = hasResponse;
    List<List<Flow>> sides =
        scope.either(
            () -> body(node),
            () -> {
              hasResponse = had;
              return node.find("else").map(this::read).orElse(List.of());
            });
    return new Flow.Branch(
        rule + " " + Template.label(node.get(rule).text()), test, sides.get(0), sides.get(1));
  }

  private Flow loop(PlanNode node, String rule) {
    PlanNode over = node.get(rule);
    boolean repeats = rule.equals("repeat");
    Template template =
        over.isList() && !repeats
            ? Template.json(over, scope)
            : over.as(
                text ->
                    Template.of(
                        text.matches("[\\p{L}_][^{}]*") ? "{{" + text + "}}" : text,
                        Syntax.TEXT,
                        scope));
    int atMost =
        node.find("at-most").map(given -> given.as(text -> count(text, 1, MOST_ROUNDS))).orElse(0);
    int limit = template.isConstant() ? MOST_ROUNDS : USUAL_MOST_ROUNDS;
    Function<IterationValues, List<Value>> items =
        values -> {
          List<Value> all =
              repeats
                  ? numbers(count(template.text(values), 0, Integer.MAX_VALUE))
                  : over.isList()
                      ? new Value(template.render(values), true).items()
                      : template.value(values).items();
          if (all == null) {
            throw new IllegalArgumentException("it is not a list; extract one with pick: all");
          } else if (atMost == 0 && all.size() > limit) {
            throw new IllegalArgumentException(
                "that is more than " + limit + " rounds; set at-most");
          }
          return atMost == 0 || all.size() <= atMost ? all : all.subList(0, atMost);
        };
    boolean neverEmpty =
        template.isConstant() && !over.checking(() -> items.apply(scope.values(0, 0))).isEmpty();
    String name = node.find("as").map(PlanNode::text).orElse(repeats ? "" : "item");
    if (scope.isExtracted(name)) {
      throw node.find("as")
          .orElse(over)
          .fault("{{" + name + "}} has a meaning already; choose another name with 'as'");
    }
    Supplier<List<Flow>> compile =
        () -> {
          if (!name.isEmpty()) {
            node.find("as")
                .orElse(over)
                .checking(() -> scope.extracts(name, template.holdsSecret()));
          }
          return body(node);
        };
    List<Flow> body = neverEmpty ? compile.get() : scope.apart(compile);
    scope.forget(name);
    return new Flow.Loop(
        rule + (over.isText() ? " " + Template.label(over.text()) : ""),
        items,
        name,
        neverEmpty,
        body);
  }

  /** The numbers from 0, which are made only as they are needed. */
  private static List<Value> numbers(int count) {
    return new AbstractList<>() {
      @Override
      public Value get(int index) {
        return Value.of(index);
      }

      @Override
      public int size() {
        return count;
      }
    };
  }

  private Flow poll(PlanNode node) {
    List<Flow> body = body(node);
    if (!Flow.alwaysSend(body)) {
      throw node.get("until").fault("its steps may send nothing, so there is nothing to wait for");
    }
    hasResponse = true;
    Condition until = condition(node.get("until"));
    ThinkTime every =
        node.find("every").map(given -> given.as(ThinkTime::parse)).orElse(USUAL_POLL_PAUSE);
    context.longestOtherPauseNanos = Math.max(context.longestOtherPauseNanos, every.longest());
    return new Flow.Poll(
        until,
        every,
        node.find("at-most")
            .map(given -> given.as(text -> count(text, 1, MOST_ROUNDS)))
            .orElse(USUAL_POLLS),
        body.size() == 1 && body.get(0) instanceof CompiledStep step
            ? List.of(step.polled(until))
            : body);
  }
}
