package dev.sortie.internal.wire;

/** All that the engine knows of networks and protocols. Shared by the loops. */
public interface Protocols {
  /** Returns a thread that suits an {@link IoLoop}. */
  default Thread newThread(Runnable loop, String name) {
    return new Thread(loop, name);
  }

  /** Loads and learns what requests like this one will need, so that no loop has to. May block. */
  void prepare(Request request);

  /**
   * Does the work of putting a request into its protocol's form that must not count as latency.
   *
   * @throws IllegalArgumentException if it has no such form
   */
  void encode(Request request);

  /** Opens a loop that belongs to the calling thread. */
  IoLoop openLoop();
}
