package dev.sortie.internal.search;

/**
 * What one trial showed.
 *
 * @param cause the rule that failed, or the words for another kind of failure; empty if it passed
 * @param detail what was measured, for a person
 */
public record Finding(Kind kind, String cause, String detail) {
  /**
   * Why a trial failed, from the cause that says most about the server to the one that says least.
   */
  public enum Kind {
    RULE,
    GROWING,
    GENERATOR,
    PASSED
  }

  public static final String GENERATOR = "generator";
  public static final String GROWING = "growing latency";
  public static final Finding PASSED = new Finding(Kind.PASSED, "", "");

  /** Returns the finding that a rule failed. */
  public static Finding broke(String rule, String measured) {
    return new Finding(Kind.RULE, rule, measured);
  }

  /** Returns the finding that the generator could not offer the load. */
  public static Finding generator(String detail) {
    return new Finding(Kind.GENERATOR, GENERATOR, detail);
  }

  public boolean passed() {
    return kind == Kind.PASSED;
  }
}
