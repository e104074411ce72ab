package dev.sortie.command;

import java.util.List;

/**
 * A full-screen view on the terminal, which is taken over at the first drawing and restored on
 * close.
 */
public interface Screen extends AutoCloseable {
  /** The terminal's present width. */
  int columns();

  /** The terminal's present height, less the line that is left to an attack's progress. */
  int rows();

  /** Replaces what the screen shows. Lines must fit its width. */
  void draw(List<String> lines);

  @Override
  void close();
}
