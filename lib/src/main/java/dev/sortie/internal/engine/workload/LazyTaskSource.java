package dev.sortie.internal.engine.workload;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.util.Iterator;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Semaphore;
import java.util.function.Consumer;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/**
 * Reads a stream of tasks on a thread of its own, somewhat ahead of the loops. Its k-th task is
 * that of number k.
 */
public final class LazyTaskSource implements TaskSource, AutoCloseable {
  /** How far reading runs ahead: each task counts for 1 KiB and its body. */
  private static final int AHEAD_KIB =
      (int) Math.min(16 << 10, Runtime.getRuntime().maxMemory() >> 14);

  private final Map<Long, Task> ready = new ConcurrentHashMap<>();
  private final Semaphore room = new Semaphore(AHEAD_KIB);
  private final CountDownLatch first = new CountDownLatch(1);
  private long firstWanted;
  private volatile long count = Long.MAX_VALUE;
  private volatile boolean closed;
  private volatile @Nullable Throwable failure;

  /**
   * Starts to read.
   *
   * @param limit how many tasks to read at most
   * @param isOwn which numbers are this shard's
   * @param prepare what to do with each of those before a loop sees it
   */
  public LazyTaskSource(
      Iterator<? extends Task> stream, long limit, LongPredicate isOwn, Consumer<Task> prepare) {
    Thread reader = new Thread(() -> read(stream, limit, isOwn, prepare), "sortie-targets");
    reader.setDaemon(true);
    reader.start();
  }

  private void read(
      Iterator<? extends Task> stream, long limit, LongPredicate isOwn, Consumer<Task> prepare) {
    long seq = 0;
    try {
      for (; seq < limit && !closed && stream.hasNext(); seq++) {
        Task task = stream.next();
        if (isOwn.test(seq)) {
          prepare.accept(task);
          room.acquireUninterruptibly(weight(task));
          offer(seq, task);
          first.countDown();
        }
      }
    } catch (Throwable e) {
      // Code in other JVM languages throws checked exceptions without declaring them.
      failure = e;
    } finally {
      count = seq;
      first.countDown();
    }
  }

  private synchronized void offer(long seq, Task task) {
    if (seq >= firstWanted) {
      ready.put(seq, task);
    } else {
      room.release(weight(task));
    }
  }

  private static int weight(Task task) {
    return (int) Math.min(AHEAD_KIB / 2, 1 + (task.bytes() >> 10));
  }

  /** Waits a moment for the first task or the end, and says whether either has come. */
  public boolean awaitFirst() throws InterruptedException {
    return first.await(20, MILLISECONDS);
  }

  /** Drops the tasks before a number, which a shard that starts late has missed. */
  public synchronized void skipTo(long seq) {
    firstWanted = seq;
    ready.keySet().stream().filter(missed -> missed < seq).toList().forEach(this::take);
  }

  @Override
  public @Nullable Task take(long seq) {
    Task task = ready.remove(seq);
    if (task != null) {
      room.release(weight(task));
    }
    return task;
  }

  @Override
  public boolean hasEndedBefore(long seq) {
    return seq >= count;
  }

  /** Lets the reader end after the task that it is reading. */
  @Override
  public void close() {
    closed = true;
    room.release(AHEAD_KIB);
  }

  /** What the stream threw. */
  public @Nullable Throwable failure() {
    return failure;
  }
}
