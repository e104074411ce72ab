package dev.sortie.pacer;

/** Every request is due at once; the workers set the pace. */
enum ClosedLoop implements Pacer {
  INSTANCE;

  @Override
  public long dueNanos(long request) {
    return 0;
  }
}
