package dev.sortie.command;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.sortie.hit.Hit;
import dev.sortie.internal.sink.HitSink;
import dev.sortie.internal.text.Durations;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Set;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Feeds a sink with the hits of a command's inputs.
 *
 * <p>Ctrl-C reaches every stage of a pipeline. After the first Ctrl-C, pipes are read on to their
 * end, because the attack that feeds them is draining, and files are read no further. A second
 * Ctrl-C ends all reading at once.
 */
public final class InputReader {
  private final Shell shell;
  private final List<Input> inputs = new ArrayList<>();
  private final Set<Input> repeated = new HashSet<>();

  private final boolean skipBad;

  /** Guards the sink and the fields below it. */
  private final Object lock = new Object();

  private long records;
  private boolean closed;
  private final Set<Input> empty = new HashSet<>();

  private final Semaphore readersDone = new Semaphore(0);
  private final AtomicReference<@Nullable Throwable> failure = new AtomicReference<>();
  private volatile int interrupts;
  private volatile boolean leftFiles;

  /** Checks that the inputs can be read. */
  public InputReader(Shell shell, boolean skipBad, List<Input> given) {
    this.shell = shell;

    this.skipBad = skipBad;
    int standard = 0;
    Set<Path> seen = new HashSet<>();
    for (Input input : given) {
      if (input.isTerminal()) {
        throw Exit.usage("stdin is a terminal; name a results file, or pipe 'sortie attack' in");
      } else if (input.isStandard() && standard++ > 0) {
        throw Exit.usage("stdin is named twice");
      }
      input.check();
      Path file = input.file();
      if (file != null && !seen.add(file.toAbsolutePath().normalize())) {
        repeated.add(input);
      }
      inputs.add(input);
    }
  }

  /** As {@link #inAnyOrder(HitSink, Duration, Runnable)}, where a tick flushes the sink. */
  public int inAnyOrder(HitSink sink, Duration tick) throws InterruptedException {
    return inAnyOrder(sink, tick, sink::flush);
  }

  /**
   * Reads files one after another and pipes side by side, so that no attack waits for another, and
   * returns the exit code.
   *
   * @param tick how often to run {@code onTick}, while the sink is given nothing; zero for never
   */
  public int inAnyOrder(HitSink sink, Duration tick, Runnable onTick) throws InterruptedException {
    List<Runnable> readers = new ArrayList<>();
    List<Input> files = new ArrayList<>();
    for (Input input : inputs) {
      if (input.isRegularFile()) {
        files.add(input);
      } else {
        readers.add(() -> read(input, false, sink));
      }
    }
    readers.add(() -> files.forEach(file -> read(file, true, sink)));
    int code = run(readers, tick, onTick);
    synchronized (lock) {
      inputs.stream()
          .filter(empty::contains)
          .forEach(input -> sink.addEmptyInput(input.toString()));
    }
    return code;
  }

  /** Like {@link #inAnyOrder}, but always takes the earliest of the inputs' next hits. */
  public int merged(HitSink sink, Duration tick) throws InterruptedException {
    return run(List.of(() -> merge(sink)), tick, sink::flush);
  }

  private int run(List<Runnable> readers, Duration tick, Runnable onTick)
      throws InterruptedException {
    shell.onInterrupt(
        count -> {
          interrupts = count;
          readersDone.release(count > 1 ? readers.size() : 0);
        });
    for (Runnable reader : readers) {
      start(
          () -> {
            try {
              reader.run();
              readersDone.release();
            } catch (RuntimeException | Error e) {
              failure.compareAndSet(null, e);
              readersDone.release(readers.size());
            }
          });
    }
    try {
      long interval = (tick.isZero() ? Durations.LONGEST : tick).toNanos();
      for (long next = System.nanoTime() + interval;
          !readersDone.tryAcquire(readers.size(), next - System.nanoTime(), NANOSECONDS); ) {
        synchronized (lock) {
          onTick.run();
        }
        next += (1 + (System.nanoTime() - next) / interval) * interval;
      }
    } finally {
      synchronized (lock) {
        closed = true;
      }
    }
    return outcome();
  }

  private int outcome() {
    Throwable thrown = failure.get();
    if (thrown instanceof Error error) {
      throw error;
    } else if (thrown != null) {
      throw (RuntimeException) thrown;
    } else if (records == 0) {
      throw Exit.failed("no hits in " + (inputs.size() == 1 ? inputs.get(0) : "any of the inputs"));
    } else if (wasInterrupted()) {
      shell.warn("interrupted before the end of the input; only " + records + " records were read");
    }
    return interrupts > 1 ? Exit.FORCED : Exit.DONE;
  }

  /** Whether every input is a regular file, so that no hits are still to come. */
  public boolean isOnlyFiles() {
    return inputs.stream().allMatch(Input::isRegularFile);
  }

  /** Whether some of the input was left unread. */
  public boolean wasInterrupted() {
    return leftFiles || interrupts > 1;
  }

  private HitSource source(Input input, HitSink sink) {
    return new HitSource(
        shell,
        input,
        sink.needs(),
        skipBad,
        summary -> {
          synchronized (lock) {
            if (!closed) {
              sink.addSummary(summary);
              records++;
            }
          }
        });
  }

  static Thread start(Runnable task) {
    Thread thread = new Thread(task, "sortie-reader");
    thread.setDaemon(true);
    thread.start();
    return thread;
  }

  /** Whether Ctrl-C has asked to stop reading files. If so, notes that a file was left unread. */
  private boolean leavesFile() {
    if (interrupts > 0) {
      leftFiles = true;
    }
    return interrupts > 0;
  }

  private void read(Input input, boolean isFile, HitSink sink) {
    if (isFile
        && !input.isStandard()
        && !repeated.contains(input)
        && readSplit(requireNonNull(input.file()), sink)) {
      return;
    }
    try (HitSource source = source(input, sink)) {
      Hit hit = first(source, input);
      while (hit != null && deliver(hit, sink) && !(isFile && leavesFile())) {
        hit = source.next();
      }
    }
  }

  private @Nullable Hit first(HitSource source, Input input) {
    Hit hit = source.next();
    if (hit == null && !source.heldSummary() && inputs.size() > 1) {
      shell.warn("no hits in " + input);
      synchronized (lock) {
        empty.add(input);
      }
    } else if (hit != null && repeated.contains(input)) {
      shell.warn(input + " is given twice, so its hits count twice");
    }
    return hit;
  }

  private boolean readSplit(Path path, HitSink sink) {
    SplitFile file = new SplitFile(path, sink.needs(), this::leavesFile);
    try {
      List<HitSink.Part> parts = file.read(sink, shell.cpus());
      synchronized (lock) {
        if (!closed && !parts.isEmpty()) {
          parts.forEach(HitSink.Part::commit);
          records += file.hits();
        }
      }
      return !parts.isEmpty();
    } catch (InterruptedException e) {
      throw new IllegalStateException(e);
    }
  }

  private void merge(HitSink sink) {
    record Next(Hit hit, int input) {}
    PriorityQueue<Next> heads =
        new PriorityQueue<>(
            Comparator.comparing((Next next) -> next.hit().timestamp())
                .thenComparingInt(Next::input));
    List<HitSource> sources = new ArrayList<>();
    boolean onlyFiles = isOnlyFiles();
    try {
      for (Input input : inputs) {
        sources.add(source(input, sink));
        Hit hit = first(sources.get(sources.size() - 1), input);
        if (hit != null) {
          heads.add(new Next(hit, sources.size() - 1));
        }
      }
      for (Next head;
          (head = heads.poll()) != null
              && deliver(head.hit(), sink)
              && !(onlyFiles && leavesFile()); ) {
        Hit hit = sources.get(head.input()).next();
        if (hit != null) {
          heads.add(new Next(hit, head.input()));
        }
      }
    } finally {
      sources.forEach(HitSource::close);
    }
  }

  /** Gives the sink a hit; returns false instead if reading has ended. */
  private boolean deliver(Hit hit, HitSink sink) {
    synchronized (lock) {
      if (!closed) {
        records++;
        sink.add(hit);
      }
      return !closed;
    }
  }
}
