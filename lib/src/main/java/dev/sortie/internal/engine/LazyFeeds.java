package dev.sortie.internal.engine;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.sortie.internal.wire.Request;
import dev.sortie.target.Target;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Semaphore;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Reads targets on a thread of its own, and deals target k to the loop that sends request k. */
final class LazyFeeds {
  /** How far reading runs ahead: each target counts for 1 KiB and its body. */
  private static final int AHEAD_KIB = 16 << 10;

  private final List<Queue<Request>> queues = new ArrayList<>();
  private final Semaphore room = new Semaphore(AHEAD_KIB);
  private final CountDownLatch first = new CountDownLatch(1);
  private final Thread reader;
  private volatile boolean ended;
  private volatile @Nullable Throwable failure;

  LazyFeeds(Iterator<Target> targets, Function<Target, Request> prepare, int loops, long limit) {
    for (int i = 0; i < loops; i++) {
      queues.add(new ConcurrentLinkedQueue<>());
    }
    reader = new Thread(() -> read(targets, prepare, limit), "sortie-targets");
    reader.setDaemon(true);
    reader.start();
  }

  private void read(Iterator<Target> targets, Function<Target, Request> prepare, long limit) {
    try {
      for (long k = 0; k < limit && !ended && targets.hasNext(); k++) {
        Request request = prepare.apply(targets.next());
        room.acquireUninterruptibly(weight(request));
        queues.get((int) (k % queues.size())).add(request);
        first.countDown();
      }
    } catch (RuntimeException | Error e) {
      failure = e;
    } finally {
      ended = true;
      first.countDown();
    }
  }

  private static int weight(Request request) {
    return Math.min(AHEAD_KIB / 2, 1 + (request.target.body().length >> 10));
  }

  /** Waits a moment for the first target or the end, and says whether either has come. */
  boolean awaitFirst() throws InterruptedException {
    return first.await(20, MILLISECONDS);
  }

  Feed forLoop(int index) {
    Queue<Request> queue = queues.get(index);
    return new Feed() {
      @Override
      public @Nullable Request take(long seq) {
        Request request = queue.poll();
        if (request != null) {
          room.release(weight(request));
        }
        return request;
      }

      @Override
      public boolean hasEnded() {
        return ended && queue.isEmpty();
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
