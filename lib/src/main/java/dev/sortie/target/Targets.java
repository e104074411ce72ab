package dev.sortie.target;

import java.util.Iterator;
import java.util.List;
import java.util.function.LongFunction;
import java.util.stream.LongStream;

/** The targets of an attack: a list that repeats, or a stream of which each is sent once. */
public final class Targets implements Iterable<Target> {
  private final Iterable<Target> source;
  private final boolean repeats;

  private Targets(Iterable<Target> source, boolean repeats) {
    this.source = source;
    this.repeats = repeats;
  }

  /** Returns targets that are taken round-robin. */
  public static Targets of(Target... targets) {
    return of(List.of(targets));
  }

  /**
   * Returns targets that are taken round-robin, each as often as its weight says. There must be at
   * least one.
   */
  public static Targets of(List<Target> targets) {
    if (targets.isEmpty()) {
      throw new IllegalArgumentException("there must be at least one target");
    }
    return new Targets(List.copyOf(targets), true);
  }

  /**
   * Returns targets that are each sent once; the attack ends with the last. The iterator runs on a
   * thread of its own, somewhat ahead of the attack, and may block. What it throws ends the attack
   * and reaches the caller after the hits.
   */
  public static Targets lazy(Iterator<Target> targets) {
    return new Targets(() -> targets, false);
  }

  /**
   * Returns the targets that a function makes from each request's number. As with {@link #lazy}, it
   * runs on a thread of its own and ahead of the attack, so it is also asked for numbers that are
   * never sent.
   */
  public static Targets generate(LongFunction<Target> target) {
    return new Targets(
        () -> LongStream.range(0, Long.MAX_VALUE).mapToObj(target).iterator(), false);
  }

  /** Whether an attack starts over after the last target. */
  public boolean repeats() {
    return repeats;
  }

  /** Returns one pass over the targets. Lazy targets have only one. */
  @Override
  public Iterator<Target> iterator() {
    return source.iterator();
  }
}
