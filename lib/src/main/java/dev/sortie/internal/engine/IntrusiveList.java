package dev.sortie.internal.engine;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A queue whose members bring their own nodes, so that any can leave in constant time. */
final class IntrusiveList<T> {
  /** A member's place in at most one chain. */
  static final class Node<T> {
    private final T member;
    private @Nullable IntrusiveList<T> chain;
    private @Nullable Node<T> previous;
    private @Nullable Node<T> next;

    Node(T member) {
      this.member = member;
    }

    boolean isIn(IntrusiveList<T> some) {
      return chain == some;
    }

    /** Leaves its chain, if it is in one. */
    void leave() {
      if (chain != null) {
        chain.join(previous, next);
        chain.size--;
        chain = null;
        previous = null;
        next = null;
      }
    }
  }

  private @Nullable Node<T> head;
  private @Nullable Node<T> tail;
  private int size;

  void addFirst(Node<T> node) {
    node.leave();
    insert(null, node, head);
  }

  void addLast(Node<T> node) {
    node.leave();
    insert(tail, node, null);
  }

  private void insert(@Nullable Node<T> before, Node<T> node, @Nullable Node<T> after) {
    join(before, node);
    join(node, after);
    node.chain = this;
    size++;
  }

  private void join(@Nullable Node<T> before, @Nullable Node<T> after) {
    if (before == null) {
      head = after;
    } else {
      before.next = after;
    }
    if (after == null) {
      tail = before;
    } else {
      after.previous = before;
    }
  }

  @Nullable T first() {
    return head == null ? null : head.member;
  }

  /** Returns its first members, in order. */
  List<T> first(int most) {
    List<T> members = new ArrayList<>();
    for (Node<T> node = head; node != null && members.size() < most; node = node.next) {
      members.add(node.member);
    }
    return members;
  }

  @Nullable T last() {
    return tail == null ? null : tail.member;
  }

  int size() {
    return size;
  }
}
