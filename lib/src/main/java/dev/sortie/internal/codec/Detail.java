package dev.sortie.internal.codec;

/** How much of each hit a reader needs. */
public enum Detail {
  /** Every field. */
  WHOLE,
  /** Body and headers may be left out, which saves most of the work. */
  FIGURES
}
