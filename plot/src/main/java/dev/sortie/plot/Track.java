package dev.sortie.plot;

import dev.sortie.internal.figure.Summary;

/** One row of the page's table and one colour in its charts: a run, or a group within one. */
final class Track {
  final String name;
  final Summary summary;

  /** The whole run, from whose start its time counts. */
  final Summary run;

  final Series ok = new Series();
  final Series error = new Series();

  Track(String name, Summary summary, Summary run) {
    this.name = name;
    this.summary = summary;
    this.run = run;
  }
}
