package dev.sortie.report;

import dev.sortie.hit.Hit;
import dev.sortie.internal.rule.Examined;
import dev.sortie.internal.shell.HitSink;
import dev.sortie.internal.summary.Needs;
import dev.sortie.internal.summary.Summary;
import dev.sortie.internal.summary.SummaryReader;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Takes hits and stored summaries into one summary. */
final class Gathering implements HitSink {
  final Summary summary;
  final List<FieldTally> fields;

  /** What has come since a streamed summary was last written, if they are streamed. */
  private @Nullable Summary recent;

  private Runnable onTick = () -> {};

  Gathering(Needs needs, List<FieldTally> fields, boolean streams) {
    this.fields = fields;
    summary = new Summary(needs);
    recent = streams ? new Summary(needs) : null;
  }

  @Override
  public void add(Hit hit) {
    if (recent != null) {
      recent.add(hit);
    }
    if (summary.add(hit) && !fields.isEmpty()) {
      Examined examined = new Examined(hit);
      fields.forEach(field -> field.add(examined));
    }
  }

  @Override
  public void addSummary(byte[] json) {
    if (!fields.isEmpty()) {
      throw new IllegalArgumentException("-field needs the hits' bodies");
    }
    Summary stored = SummaryReader.read(json, summary.needs);
    summary.addAll(stored);
    if (recent != null) {
      recent.addAll(stored);
    }
  }

  /** Returns what has come since the last call, or all if summaries are not streamed. */
  Summary takeRecent() {
    Summary taken = recent;
    recent = taken == null ? null : new Summary(summary.needs);
    return taken == null ? summary : taken;
  }

  void onTick(Runnable task) {
    onTick = task;
  }

  @Override
  public void tick() {
    onTick.run();
  }

  @Override
  public @Nullable Part part() {
    if (!summary.needs.allowsParts() || !fields.isEmpty()) {
      return null;
    }
    Summary part = new Summary(summary.needs);
    return new Part() {
      @Override
      public void add(Hit hit) {
        part.add(hit);
      }

      @Override
      public void commit() {
        summary.addAll(part);
      }
    };
  }
}
