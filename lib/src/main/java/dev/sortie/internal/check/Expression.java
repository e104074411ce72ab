package dev.sortie.internal.check;

/** A statement about one hit, such as {@code status in 200,201 and $.ok == true}. */
public interface Expression {
  /** Parses one, or throws an IllegalArgumentException that names the place and the cause. */
  static Expression parse(String text) {
    return new ExpressionParser(text, null).whole();
  }

  /** Judges a hit. */
  Truth judge(CheckContext hit);
}
