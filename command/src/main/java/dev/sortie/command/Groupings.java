package dev.sortie.command;

import java.util.Iterator;
import java.util.List;

/** The words that a shell offers for {@code -by}. */
public final class Groupings implements Iterable<String> {
  @Override
  public Iterator<String> iterator() {
    return List.of(
            "url",
            "path",
            "scenario",
            "method",
            "status",
            "attack",
            "label",
            "stage",
            "shard",
            "outcome")
        .iterator();
  }
}
