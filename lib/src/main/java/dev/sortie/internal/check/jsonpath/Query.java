package dev.sortie.internal.check.jsonpath;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A compiled JSONPath. Any thread may use it.
 *
 * @param relative whether it starts at a filter's current node, and not at the root
 */
public record Query(boolean relative, List<Segment> segments) {
  /** Adds to a list what it selects among a node's children. */
  interface Selector {
    void select(@Nullable Object node, @Nullable Object root, List<@Nullable Object> into);
  }

  /** One step of a path. A descendant segment applies to a node and to all within it. */
  record Segment(boolean descendant, List<Selector> selectors) {
    void select(@Nullable Object node, @Nullable Object root, List<@Nullable Object> into) {
      for (Selector selector : selectors) {
        selector.select(node, root, into);
      }
      if (descendant) {
        Values.children(node).forEach(child -> select(child, root, into));
      }
    }
  }

  /** A path is not one of RFC 9535. */
  public static final class SyntaxException extends IllegalArgumentException {
    private static final long serialVersionUID = 1;

    SyntaxException(String message) {
      super(message);
    }
  }

  /**
   * Compiles a path.
   *
   * @throws SyntaxException if it is not valid
   * @throws IllegalArgumentException if it has a regular expression that is too large
   */
  public static Query parse(String text) {
    return new QueryParser(new Cursor(text, 0)).whole();
  }

  /** Returns where the path ends that starts at an index of a longer text, or -1 if none does. */
  public static int endIn(String text, int start) {
    Cursor cursor = new Cursor(text, start);
    try {
      new QueryParser(cursor).query();
      return cursor.at;
    } catch (SyntaxException e) {
      return -1;
    }
  }

  /** Returns the values that it selects in a document. JSON's null is null. */
  public List<@Nullable Object> find(@Nullable Object document) {
    return find(document, document);
  }

  List<@Nullable Object> find(@Nullable Object current, @Nullable Object root) {
    List<@Nullable Object> nodes = new ArrayList<>(1);
    nodes.add(relative ? current : root);
    for (Segment segment : segments) {
      List<@Nullable Object> next = new ArrayList<>();
      for (Object node : nodes) {
        segment.select(node, root, next);
      }
      nodes = next;
    }
    return nodes;
  }

  /** Whether it can select one node at most. */
  boolean isSingular() {
    return segments.stream()
        .allMatch(
            segment ->
                !segment.descendant
                    && segment.selectors.size() == 1
                    && (segment.selectors.get(0) instanceof Selectors.Name
                        || segment.selectors.get(0) instanceof Selectors.Index));
  }

  /** The one member of an object that its first segment selects, or null if there is no such. */
  public @Nullable String firstMember() {
    return !segments.isEmpty()
            && !segments.get(0).descendant
            && segments.get(0).selectors.size() == 1
            && segments.get(0).selectors.get(0) instanceof Selectors.Name name
        ? name.name()
        : null;
  }
}
