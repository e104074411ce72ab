package dev.sortie.attack;

import static java.util.Objects.requireNonNullElse;

import dev.sortie.attack.template.DataTable;
import dev.sortie.attack.template.EnvFile;
import dev.sortie.attack.template.TemplateScope;
import dev.sortie.command.Exit;
import dev.sortie.command.Input;
import dev.sortie.command.Shell;
import dev.sortie.internal.engine.Schedule;
import dev.sortie.internal.text.Printable;
import dev.sortie.pacer.Pacer;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** What fills the placeholders. */
@Command(optionListHeading = "Templates")
final class TemplateFlags {
  @Option(
      names = "-template",
      description =
          "Fill placeholders such as {{uuid}}, {{int 1 9}} and {{data.name}} in the targets.")
  private @Nullable Boolean on;

  @Option(
      names = "-data",
      paramLabel = "FILE",
      description = "CSV or JSON lines for {{data.COLUMN}}.")
  private String dataFile = "";

  @Option(
      names = "-data-order",
      paramLabel = "ORDER",
      description =
          "sequential, random, once, or user for a row to each user (default sequential).")
  private DataTable.@Nullable Order order;

  @Option(
      names = "-env-file",
      paramLabel = "FILE",
      description = "NAME=value lines for {{env NAME}}, which override the environment.")
  private String envFile = "";

  @Option(
      names = "-seed",
      paramLabel = "N",
      description = "Makes random values, think times and -pace=poisson repeatable.")
  @Nullable Long seed;

  /** Whether placeholders are filled, as they always are in a plan's scenarios. */
  boolean areOn(boolean hasSteps) {
    if (hasSteps && on != null && !on) {
      throw Exit.usage("-template=false cannot apply: a plan's scenarios are always templates");
    }
    return requireNonNullElse(on, hasSteps);
  }

  /** Reads the files, and ends the schedule with the rows if each is to be used once. */
  TemplateScope scope(
      Shell shell, boolean templates, Schedule schedule, int workers, List<Path> inputs) {
    if (!templates && !(dataFile + envFile).isEmpty()) {
      throw Exit.usage((dataFile.isEmpty() ? "-env-file" : "-data") + " needs -template or a plan");
    }
    if (order != null && dataFile.isEmpty()) {
      throw Exit.usage("-data-order needs -data");
    }
    Map<String, String> environment = new HashMap<>(shell.environment());
    if (!envFile.isEmpty()) {
      environment.putAll(EnvFile.read(input(shell, envFile, inputs)));
    }
    DataTable data =
        dataFile.isEmpty()
            ? null
            : new DataTable(
                input(shell, dataFile, inputs),
                requireNonNullElse(order, DataTable.Order.SEQUENTIAL));
    if (data != null && order == DataTable.Order.ONCE) {
      if (!schedule.isClosed()
          && Math.min(schedule.limit, schedule.endNanos) != Long.MAX_VALUE
          && schedule.dueNanos(data.size()) != Pacer.NEVER) {
        shell.warn(
            dataFile
                + " has only "
                + data.size()
                + " rows, each to be used once, so the attack will end early");
      }
      schedule.limit = Math.min(schedule.limit, data.size());
    } else if (data != null && order == DataTable.Order.USER && schedule.mostUsers > data.size()) {
      throw Exit.usage(
          "-data-order=user needs a row for each of the "
              + schedule.mostUsers
              + " users, and "
              + dataFile
              + " has "
              + data.size());
    }
    TemplateScope scope =
        new TemplateScope(
            environment, data, seed != null ? seed : new SplittableRandom().nextLong());
    if (data != null && order == DataTable.Order.USER) {
      String sharing = "-data-order=user: " + dataFile + " has only " + data.size() + " rows, so ";
      if (schedule.isClosed() && schedule.users == null && workers > data.size()) {
        shell.warn(sharing + "the " + workers + " workers share them; add rows, or lower -workers");
      } else {
        scope.onSharedRow(
            () ->
                shell.warn(
                    sharing + "iterations that overlap share them; add rows, or use -users"));
      }
    }
    return scope;
  }

  void checkUsed(TemplateScope scope) {
    if (!dataFile.isEmpty() && !scope.usesData()) {
      throw Exit.usage("-data " + Printable.quote(dataFile) + ": no request has a {{data.COLUMN}}");
    }
  }

  private static Input input(Shell shell, String name, List<Path> inputs) {
    Input input = new Input(shell, name);
    Optional.ofNullable(input.file()).ifPresent(inputs::add);
    return input;
  }
}
