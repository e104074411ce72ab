package dev.sortie.attack;

import dev.sortie.AttackerBuilder;
import dev.sortie.codec.Encoding;
import dev.sortie.command.Exit;
import dev.sortie.command.Output;
import dev.sortie.command.Shell;
import dev.sortie.internal.text.Sizes;
import java.nio.file.Path;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** What to record, and where. */
@Command(optionListHeading = "Output")
final class OutputFlags {
  @Option(
      names = "-output",
      order = 4,
      paramLabel = "FILE",
      description = "Where to write the hits (default stdout).")
  private String file = "stdout";

  @Option(
      names = "-encode",
      paramLabel = "ENCODING",
      description = "json, csv, csv-wide, msgpack or gob (default json).")
  private Encoding encoding = Encoding.JSON;

  @Option(
      names = "-name",
      paramLabel = "NAME",
      description = "The attack's name, recorded in each hit.")
  private String name = "";

  @Option(
      names = "-max-body",
      paramLabel = "SIZE",
      description = "How much of each response body to keep; -1 for all (default -1).")
  private String maxBody = "-1";

  @Option(names = "-quiet", description = "Show no progress on the terminal.")
  private boolean quiet;

  @Option(
      names = "-dry-run",
      description =
          "Check everything, print the schedule and the first requests, and send nothing.")
  boolean dryRun;

  void apply(AttackerBuilder builder) {
    Exit.checking("-name", name, () -> builder.name(name));
    Exit.checking("-max-body", maxBody, () -> builder.maxBody(Sizes.parse(maxBody)));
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

  boolean showsProgress(Shell shell, Output out) {
    return !quiet && shell.isTerminal(Shell.Stream.ERR) && !out.isTerminal();
  }
}
