package dev.sortie.internal.check.jsonpath;

import static java.util.Objects.requireNonNullElse;

import dev.sortie.internal.text.Regexes;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads one filter, RFC 9535 sections 2.3.5 and 2.4. One that starts with a parenthesis, the only
 * form that Jayway has, keeps two of its habits: {@code '1'} equals 1, and an object that has a
 * member which the filter names is tested itself.
 */
final class FilterParser {
  private static final Pattern NUMBER =
      Pattern.compile("-?(0|[1-9]\\d*)(\\.\\d+)?([eE][-+]?\\d{1,9})?");
  private static final Pattern WORD = Pattern.compile("[a-z][a-z0-9_]*");
  private static final Pattern COMPARISON = Pattern.compile("==|!=|<=|>=|<|>");
  private static final Pattern MATCHING = Pattern.compile("(match|search)\\(");

  /** An expression that is true or false of a node. */
  interface Test {
    boolean holds(@Nullable Object current, @Nullable Object root);
  }

  /** An expression that gives a JSON value, or {@link Values#NOTHING}. */
  private interface Value {
    @Nullable Object of(@Nullable Object current, @Nullable Object root);
  }

  private record Constant(@Nullable Object value) implements Value {
    @Override
    public @Nullable Object of(@Nullable Object current, @Nullable Object root) {
      return value;
    }
  }

  private final Cursor cursor;
  private final QueryParser paths;
  private final boolean jayway;
  private final Set<String> members = new HashSet<>();

  FilterParser(Cursor cursor, QueryParser paths) {
    this.cursor = cursor;
    this.paths = paths;
    jayway = cursor.skipSpace().isAt("(");
  }

  Query.Selector filter(boolean descendant) {
    Test test = paths.nested(this::or);
    return new Selectors.Filter(test, jayway && !descendant ? Set.copyOf(members) : Set.of());
  }

  private Test or() {
    List<Test> parts = joined("||", this::and);
    return (current, root) -> parts.stream().anyMatch(part -> part.holds(current, root));
  }

  private Test and() {
    List<Test> parts = joined("&&", this::basic);
    return (current, root) -> parts.stream().allMatch(part -> part.holds(current, root));
  }

  private List<Test> joined(String operator, Supplier<Test> part) {
    List<Test> parts = new ArrayList<>();
    do {
      parts.add(part.get());
    } while (cursor.skipSpace().take(operator));
    return parts;
  }

  private Test basic() {
    boolean negated = cursor.skipSpace().take("!");
    Test test;
    String function = cursor.skipSpace().take(MATCHING);
    if (function != null) {
      test = matching(function.startsWith("match"));
    } else if (cursor.take("(")) {
      test = paths.nested(this::or);
      cursor.skipSpace().expect(")");
    } else if (cursor.isAt("@$")) {
      Query query = query();
      if (!negated && cursor.skipSpace().isAt("=!<>")) {
        return comparison(singular(query));
      }
      test = (current, root) -> !query.find(current, root).isEmpty();
    } else if (negated) {
      throw cursor.expected("a path, match(), search() or a parenthesis");
    } else {
      return comparison(value());
    }
    return negated ? (current, root) -> !test.holds(current, root) : test;
  }

  private Query query() {
    Query query = paths.query();
    String member = query.firstMember();
    if (query.relative() && member != null) {
      members.add(member);
    }
    return query;
  }

  private Test comparison(Value left) {
    BiPredicate<@Nullable Object, @Nullable Object> equal =
        jayway ? Values::looselyEqual : Values::equal;
    BiPredicate<@Nullable Object, @Nullable Object> relation =
        switch (requireNonNullElse(cursor.skipSpace().take(COMPARISON), "")) {
          case "==" -> equal;
          case "!=" -> equal.negate();
          case "<" -> Values::less;
          case ">" -> (a, b) -> Values.less(b, a);
          case "<=" -> (a, b) -> Values.less(a, b) || Values.equal(a, b);
          case ">=" -> (a, b) -> Values.less(b, a) || Values.equal(a, b);
          default -> throw cursor.expected("one of == != < <= > >=");
        };
    Value right = value();
    return (current, root) -> relation.test(left.of(current, root), right.of(current, root));
  }

  private Value value() {
    if (cursor.skipSpace().isAt("@$")) {
      return singular(query());
    } else if (cursor.isAt("'\"")) {
      return new Constant(cursor.string());
    }
    String number = cursor.take(NUMBER);
    if (number != null) {
      return new Constant(new BigDecimal(number));
    }
    int start = cursor.at;
    String word = requireNonNullElse(cursor.take(WORD), "");
    return switch (word) {
      case "true", "false" -> new Constant(Boolean.valueOf(word));
      case "null" -> new Constant(null);
      case "length" -> {
        Value argument = argument(this::value);
        yield (current, root) -> Values.length(argument.of(current, root));
      }
      case "count" -> {
        Query argument = argument(this::query);
        yield (current, root) -> argument.find(current, root).size();
      }
      case "value" -> onlyNode(argument(this::query));
      default -> {
        cursor.at = start;
        throw cursor.expected("a value, a path, length(), count() or value()");
      }
    };
  }

  private <T> T argument(Supplier<T> read) {
    cursor.expect("(");
    cursor.skipSpace();
    T argument = paths.nested(read);
    cursor.skipSpace().expect(")");
    return argument;
  }

  private Value singular(Query query) {
    if (!query.isSingular()) {
      throw cursor.expected("the path before this to select one value at most");
    }
    return onlyNode(query);
  }

  private static Value onlyNode(Query query) {
    return (current, root) -> {
      List<@Nullable Object> nodes = query.find(current, root);
      return nodes.size() == 1 ? nodes.get(0) : Values.NOTHING;
    };
  }

  /** The rest of a call of {@code match}, which is on the whole string, or of {@code search}. */
  private Test matching(boolean whole) {
    Value subject = value();
    cursor.skipSpace().expect(",");
    Value regex = value();
    cursor.skipSpace().expect(")");
    if (regex instanceof Constant constant && constant.value instanceof String text) {
      Regexes.checkSize(text);
      Predicate<String> matches = IRegexp.compile(text, whole);
      return (current, root) ->
          subject.of(current, root) instanceof String string && matches.test(string);
    }
    return (current, root) ->
        subject.of(current, root) instanceof String string
            && regex.of(current, root) instanceof String text
            && IRegexp.compile(text, whole).test(string);
  }
}
