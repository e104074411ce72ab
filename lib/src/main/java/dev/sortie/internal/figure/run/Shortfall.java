package dev.sortie.internal.figure.run;

import java.util.List;

/**
 * One way in which hits are less than their run set out to send.
 *
 * @param text what is lacking, with the counts
 */
public record Shortfall(Kind kind, String text) {
  /** What the hits show. */
  public enum Kind {
    /** They stop before the run's planned end. */
    CUT,
    /** They reach the end with gaps on the way, as after grep. This alone fails no gate. */
    THINNED,
    MISSING_SHARD,
    LOST_SUMMARY,
    /** One of several inputs has no hit. */
    EMPTY_INPUT,
    /** The reader was interrupted. */
    UNREAD
  }

  /** Whether the run cannot be taken for whole. */
  public boolean fails() {
    return kind != Kind.THINNED;
  }

  /** Lists names, of which only the first few are spelt out. */
  public static String list(List<String> names) {
    int shown = Math.min(names.size(), 8);
    return String.join(", ", names.subList(0, shown))
        + (shown < names.size() ? " and " + (names.size() - shown) + " more" : "");
  }
}
