package dev.sortie.internal.sink;

/** How much of each hit a sink needs. Each constant includes those before it. */
public enum Detail {
  /** Every field but the response's headers and body, which are most of the work. */
  FIGURES,
  /** The response's headers too. */
  HEADERS,
  /** The body too, and so every field. */
  WHOLE;

  /** Whether a hit with this detail holds all that another detail asks for. */
  public boolean includes(Detail other) {
    return compareTo(other) >= 0;
  }

  /** Returns the least detail that includes both this one and another. */
  public Detail and(Detail other) {
    return includes(other) ? this : other;
  }
}
