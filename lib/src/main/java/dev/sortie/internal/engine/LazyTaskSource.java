package dev.sortie.internal.engine;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;

/** Reads work on a thread of its own, and deals the k-th to the loop that sends request k. */
final class LazyTaskSource {
  private record Dealt(long seq, Task work) {}

  /** How far reading runs ahead: each target counts for 1 KiB and its body. */
  private static final int AHEAD_KIB = 16 << 10;

  private final List<Queue<Dealt>> queues = new ArrayList<>();

  /** In a closed loop, whichever loop has a user free takes the next number. */
  private final Map<Long, Task> shared = new ConcurrentHashMap<>();

  private final boolean closedLoop;
  private final Semaphore room = new Semaphore(AHEAD_KIB);
  private final CountDownLatch first = new CountDownLatch(1);
  private final Thread reader;
  private volatile boolean ended;
  private volatile @Nullable Throwable failure;

  LazyTaskSource(Iterator<? extends Task> stream, Run run) {
    closedLoop = run.closedLoop;
    for (int i = 0; i < run.allowance.loops; i++) {
      queues.add(new ConcurrentLinkedQueue<>());
    }
    reader = new Thread(() -> read(stream, run), "sortie-targets");
    reader.setDaemon(true);
    reader.start();
  }

  private void read(Iterator<? extends Task> stream, Run run) {
    Schedule schedule = run.schedule;
    try {
      for (long k = 0; k < schedule.limit && !ended && stream.hasNext(); k++) {
        Task work = stream.next();
        if (k % schedule.shards == schedule.shard) {
          run.prepare(work);
          room.acquireUninterruptibly(weight(work));
          if (closedLoop) {
            shared.put(k, work);
          } else {
            queues.get((int) (k / schedule.shards % queues.size())).add(new Dealt(k, work));
          }
          first.countDown();
        }
      }
    } catch (RuntimeException | Error e) {
      failure = e;
    } finally {
      ended = true;
      first.countDown();
    }
  }

  private static int weight(Task work) {
    return (int) Math.min(AHEAD_KIB / 2, 1 + (work.bytes() >> 10));
  }

  /** Waits a moment for the first target or the end, and says whether either has come. */
  boolean awaitFirst() throws InterruptedException {
    return first.await(20, MILLISECONDS);
  }

  TaskSource forLoop(int index) {
    Queue<Dealt> queue = queues.get(index);
    return new TaskSource() {
      @Override
      public @Nullable Task take(long seq) {
        Task claimed = shared.remove(seq);
        if (claimed != null) {
          room.release(weight(claimed));
          return claimed;
        }
        // A shard that starts late passes over what it missed.
        for (Dealt dealt; (dealt = queue.poll()) != null; ) {
          room.release(weight(dealt.work));
          if (dealt.seq == seq) {
            return dealt.work;
          }
        }
        return null;
      }

      @Override
      public boolean hasEnded() {
        return ended && queue.isEmpty() && shared.isEmpty();
      }
    };
  }

  /** Lets the reader end after the target that it is reading. */
  void close() {
    ended = true;
    room.release(AHEAD_KIB);
  }

  /** What the iterator threw. */
  @Nullable Throwable failure() {
    return failure;
  }
}
