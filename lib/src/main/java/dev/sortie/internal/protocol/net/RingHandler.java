package dev.sortie.internal.protocol.net;

import io.netty.channel.IoHandle;
import io.netty.channel.IoHandler;
import io.netty.channel.IoHandlerContext;
import io.netty.channel.IoRegistration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Netty's io_uring handler, with a shutdown that leaves the kernel nothing to finish.
 *
 * <p>Netty's own {@code prepareToDestroy} puts a drain into the ring. The kernel gives whatever
 * follows a drain to a worker thread, and that includes the read by which a loop is woken, and its
 * cancellation. The read can then run after the ring is closed, and write into a buffer that has
 * been freed, which corrupts the C heap. So that method is never called: this closes the channels
 * itself and waits for them, and {@code destroy} finds a read that it can cancel at once.
 */
final class RingHandler implements IoHandler {
  private static final long CLOSE_NANOS = 1_000_000_000;
  private static final int LEAST_SWEEP = 64;

  private final IoHandler ring;

  /** A registration does not say when it ends, so ended ones stay until the next sweep. */
  private final Map<IoRegistration, IoHandle> registered = new HashMap<>();

  private int sweepAt = LEAST_SWEEP;
  private boolean closing;

  RingHandler(IoHandler ring) {
    this.ring = ring;
  }

  @Override
  public void initialize() {
    ring.initialize();
  }

  @Override
  public int run(IoHandlerContext context) {
    return ring.run(context);
  }

  @Override
  public IoRegistration register(IoHandle handle) throws Exception {
    if (closing) {
      throw new IllegalStateException("the loop is shutting down");
    }
    if (registered.size() >= sweepAt) {
      sweep();
    }
    IoRegistration registration = ring.register(handle);
    registered.put(registration, handle);
    return registration;
  }

  @Override
  public void wakeup() {
    ring.wakeup();
  }

  @Override
  public boolean isCompatible(Class<? extends IoHandle> type) {
    return ring.isCompatible(type);
  }

  @Override
  public void prepareToDestroy() {
    if (closing) {
      return;
    }
    closing = true;
    sweep();
    List.copyOf(registered.values()).forEach(this::close);
    Wait wait = new Wait(System.nanoTime() + CLOSE_NANOS);
    while (!registered.isEmpty() && wait.delayNanos(System.nanoTime()) > 0) {
      ring.run(wait);
      sweep();
    }
  }

  @Override
  public void destroy() {
    ring.destroy();
  }

  private void close(IoHandle handle) {
    try {
      handle.close();
    } catch (Exception e) {
      // The other handles must still be closed, and this one need not be waited for.
      registered.values().remove(handle);
    }
  }

  private void sweep() {
    registered.keySet().removeIf(registration -> !registration.isValid());
    sweepAt = Math.max(LEAST_SWEEP, 2 * registered.size());
  }

  private record Wait(long deadlineNanos) implements IoHandlerContext {
    @Override
    public boolean canBlock() {
      return true;
    }

    @Override
    public long delayNanos(long now) {
      return Math.max(0, deadlineNanos - now);
    }
  }
}
