package dev.sortie.attack;

import dev.sortie.command.Shell;
import java.util.concurrent.CountDownLatch;

/** What Ctrl-C does to a command that sends: the first stops it, and the second aborts it. */
public final class Interrupts {
  private final CountDownLatch first = new CountDownLatch(1);
  private volatile int count;

  /** Starts to handle a shell's interrupts. */
  public Interrupts handle(Shell shell, Runnable stop, Runnable abort) {
    shell.onInterrupt(
        soFar -> {
          count = soFar;
          first.countDown();
          (soFar > 1 ? abort : stop).run();
        });
    return this;
  }

  /** How many there have been. */
  public int count() {
    return count;
  }

  /** A latch that the first one opens. */
  CountDownLatch first() {
    return first;
  }
}
