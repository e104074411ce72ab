package dev.sortie.internal.search;

/**
 * What one trial showed.
 *
 * @param cause the rule that failed, or {@link #GENERATOR} or {@link #GROWING}; empty if it passed
 * @param detail what was measured, for a person
 */
public record Finding(String cause, String detail) {
  public static final String GENERATOR = "generator";
  public static final String GROWING = "growing latency";
  public static final Finding PASSED = new Finding("", "");

  public boolean passed() {
    return cause.isEmpty();
  }
}
