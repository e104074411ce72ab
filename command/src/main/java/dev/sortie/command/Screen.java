package dev.sortie.command;

import java.util.List;

/** A whole terminal. It is taken over at the first drawing, and given back as it was. */
public interface Screen extends AutoCloseable {
  /** Its present width. */
  int columns();

  /** Its present height, less the line that is left to an attack's progress. */
  int rows();

  /** Replaces what it shows. Lines must fit its width. */
  void draw(List<String> lines);

  @Override
  void close();
}
