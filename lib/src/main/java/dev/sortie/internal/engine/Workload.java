package dev.sortie.internal.engine;

import dev.sortie.hit.Hit;
import dev.sortie.internal.wire.Request;
import dev.sortie.internal.wire.Settings;
import dev.sortie.target.Target;
import dev.sortie.target.Targets;
import java.math.BigInteger;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;

/** What an attack sends: a weighted list that repeats, or a stream of which each is done once. */
public final class Workload {
  private static final long LONGEST_CYCLE = 2_000_000;

  final List<? extends Task> repeating;
  final @Nullable Iterator<? extends Task> stream;

  /** Whether all work is plain, so that no iteration outlasts its request. */
  public final boolean plain;

  /** The index of the work for each number of a cycle. */
  final int[] cycle;

  /** Takes out of each hit what must not be recorded. Several threads call it. */
  public @Nullable UnaryOperator<Hit> redact;

  /** Whether a number of the schedule is an iteration of a plan, and not a request. */
  public boolean countsIterations;

  private Workload(
      List<? extends Task> repeating,
      int[] weights,
      @Nullable Iterator<? extends Task> stream,
      boolean plain) {
    this.repeating = repeating;
    this.stream = stream;
    this.plain = plain;
    cycle = interleave(weights);
  }

  /** Returns a script that sends targets as they are. */
  public static Workload of(Targets targets, Settings settings) {
    return of(targets, target -> new StaticRequestTask(new Request(target, settings)), true);
  }

  /** Returns a script of one request. */
  public static Workload of(Request request) {
    return new Workload(List.of(new StaticRequestTask(request)), new int[] {1}, null, true);
  }

  /** Returns a script with a routine for each target. */
  public static Workload of(Targets targets, Function<Target, IterationFactory> routine) {
    return of(targets, routine, false);
  }

  private static Workload of(
      Targets targets, Function<Target, ? extends Task> work, boolean plain) {
    if (!targets.repeats()) {
      return new Workload(List.of(), new int[0], mapped(targets.iterator(), work), plain);
    }
    List<Target> all = StreamSupport.stream(targets.spliterator(), false).toList();
    return new Workload(
        all.stream().map(work).toList(),
        all.stream().mapToInt(Target::weight).toArray(),
        null,
        plain);
  }

  /** Returns a script that repeats routines, each as often as its weight says. */
  public static Workload repeating(List<? extends IterationFactory> routines, int[] weights) {
    return new Workload(routines, weights, null, false);
  }

  /** Returns a script of the routines in a stream, which may block. */
  public static Workload lazy(Iterator<? extends IterationFactory> routines) {
    return new Workload(List.of(), new int[0], routines, false);
  }

  private static Iterator<Task> mapped(
      Iterator<Target> items, Function<Target, ? extends Task> work) {
    return new Iterator<>() {
      @Override
      public boolean hasNext() {
        return items.hasNext();
      }

      @Override
      public Task next() {
        return work.apply(items.next());
      }
    };
  }

  /**
   * Spreads each index evenly over one cycle, so that any stretch of it has about the right mix.
   */
  private static int[] interleave(int[] weights) {
    int common =
        Arrays.stream(weights)
            .reduce(
                0,
                (a, b) -> a == b ? a : BigInteger.valueOf(a).gcd(BigInteger.valueOf(b)).intValue());
    long length = Arrays.stream(weights).mapToLong(weight -> weight / common).sum();
    if (length == weights.length) {
      return IntStream.range(0, weights.length).toArray();
    }
    if (length > Math.max(LONGEST_CYCLE, 2L * weights.length)) {
      throw new IllegalArgumentException(
          "the weights add up to more than " + LONGEST_CYCLE + "; use smaller ones");
    }
    long[] places = new long[(int) length];
    int at = 0;
    for (int index = 0; index < weights.length; index++) {
      for (int turn = 0, turns = weights[index] / common; turn < turns; turn++) {
        places[at++] = ((long) ((turn + 0.5) / turns * Integer.MAX_VALUE) << 32) | index;
      }
    }
    Arrays.sort(places);
    return Arrays.stream(places).mapToInt(place -> (int) place).toArray();
  }

  /** Returns the index of the work that a number of the schedule does, if the script repeats. */
  public int indexOf(long seq) {
    return cycle.length == 1 ? 0 : cycle[(int) (seq % cycle.length)];
  }

  /** After how many numbers the order of the work repeats; zero for a stream. */
  public int cycleLength() {
    return cycle.length;
  }

  /** The work of a script that repeats. */
  public List<? extends Task> repeating() {
    return repeating;
  }
}
