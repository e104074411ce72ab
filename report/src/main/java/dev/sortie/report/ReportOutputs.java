package dev.sortie.report;

import dev.sortie.command.Output;
import java.util.Map;

/** Where the reports of a command go: the main one, and those of {@code -also}. */
public final class ReportOutputs {
  final Output main;
  final Map<Output, Layout> further;

  ReportOutputs(Output main, Map<Output, Layout> further) {
    this.main = main;
    this.further = further;
  }

  /** Removes the further reports of an earlier run, so that none is taken for this run's. */
  public void discardEarlier() {
    further.keySet().forEach(Output::discardEarlier);
  }
}
