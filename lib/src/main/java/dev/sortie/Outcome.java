package dev.sortie;

/** How an attack ended. For scenarios, its counts are of iterations. */
public final class Outcome {
  /** Why an attack ended. */
  public enum Ending {
    /** It came to the end of its schedule, its limit or its targets. */
    COMPLETED,
    /** It came to its end, but had not sent all that was due by then. */
    FELL_BEHIND,
    /** {@link Attack#stop} was called. */
    STOPPED,
    /** A plan's {@code stop-on} or {@code stop-on-status} was met. */
    STOPPED_BY_RULE,
    /** It was aborted or interrupted, or its attacker was closed. */
    ABORTED
  }

  private final long due;
  private final long sent;
  private final Ending ending;
  private final String reason;

  Outcome(long due, long sent, Ending ending, String reason) {
    this.due = due;
    this.sent = sent;
    this.ending = ending;
    this.reason = reason;
  }

  /**
   * How many the attack was to send: its whole plan if that has a count, and otherwise what fell
   * due while it ran.
   */
  public long due() {
    return due;
  }

  /** How many it took up, those of a warm-up included. */
  public long sent() {
    return sent;
  }

  /** Why it ended. */
  public Ending ending() {
    return ending;
  }

  /** The rule that stopped it and the value that met the rule; otherwise empty. */
  public String reason() {
    return reason;
  }

  @Override
  public String toString() {
    return ending + ", " + sent + " of " + due + " sent" + (reason.isEmpty() ? "" : ": " + reason);
  }
}
