package dev.sortie.internal.spec.plan;

/** A plan is wrong. The message starts with the place, so nothing further up adds another. */
public final class PlanFault extends IllegalArgumentException {
  private static final long serialVersionUID = 1;

  /** Takes the place and the cause, as one sentence. */
  public PlanFault(String message) {
    super(message);
  }
}
