package dev.sortie.attack;

import dev.sortie.Plan;
import dev.sortie.codec.Encoding;
import dev.sortie.command.Exit;
import dev.sortie.command.Output;
import dev.sortie.command.Shell;
import dev.sortie.internal.text.Durations;
import dev.sortie.internal.text.FlagValues;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/** Where the hits go and in which encoding, and what the terminal shows meanwhile. */
final class OutputFlags {
  static final List<String> KEYS = List.of("output", "encode", "quiet", "dry-run");

  private final String file;
  private final Encoding encoding;
  private final boolean quiet;
  private final boolean dryRun;
  private final boolean waitsForStart;

  OutputFlags(Plan plan) {
    file = plan.value("output", name -> name).orElse("stdout");
    encoding =
        plan.value("encode", name -> FlagValues.choice(Encoding.class, name)).orElse(Encoding.JSON);
    quiet = plan.value("quiet", FlagValues::flag).orElse(false);
    dryRun = plan.value("dry-run", FlagValues::flag).orElse(false);
    waitsForStart = plan.value("start-at", time -> !time.isEmpty()).orElse(false);
    if (encoding == Encoding.CSV
        && !plan.value("warmup", Durations::parse).orElse(Duration.ZERO).isZero()) {
      throw Exit.usage(
          "-warmup marks its hits with a stage, which CSV leaves out; use -encode=csv-wide");
    }
  }

  /** Returns the output, whose file is not overwritten until it is opened. */
  Output checked(Shell shell, List<Path> inputs) {
    Output out = new Output(shell, file, inputs);
    out.checkSuits("-encode", encoding);
    return out;
  }

  Encoding encoding() {
    return encoding;
  }

  /** Whether the hits go to a file. */
  boolean isToFile() {
    return !file.equals("stdout") && !file.equals("-");
  }

  boolean isDryRun() {
    return dryRun;
  }

  boolean waitsForStart() {
    return waitsForStart;
  }

  boolean showsProgress(Shell shell, Output out) {
    return !quiet && shell.isTerminal(Shell.Stream.ERR) && !out.isTerminal();
  }
}
