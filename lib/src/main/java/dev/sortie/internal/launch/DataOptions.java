package dev.sortie.internal.launch;

import static java.util.Objects.requireNonNull;

import dev.sortie.internal.engine.schedule.Schedule;
import dev.sortie.internal.scenario.template.DataTable;
import dev.sortie.internal.scenario.template.EnvFile;
import dev.sortie.internal.scenario.template.TemplateScope;
import dev.sortie.internal.spec.plan.PlanOptions;
import dev.sortie.internal.text.FlagValues;
import dev.sortie.pacer.Pacer;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Reads what fills a plan's placeholders: its data file, its variables and its seed. */
final class DataOptions {
  private final String file;
  private final DataTable.Order order;
  private final @Nullable DataTable table;
  private final Map<String, String> variables;
  private final long seed;

  DataOptions(PlanOptions options, Inputs inputs, boolean templates, Consumer<String> warn) {
    file = Inputs.shown(options.text("data"));
    String envFile = Inputs.shown(options.text("env-file"));
    if (file.matches("(?s)[{@].*|[\\w%-]+=.*") && !new java.io.File(file).exists()) {
      throw new IllegalArgumentException(
          "-data names a file of rows for templates; for curl's --data, write -d");
    } else if (!templates && !(file + envFile).isEmpty()) {
      throw new IllegalArgumentException(
          (file.isEmpty() ? "-env-file" : "-data") + " needs -template or a plan");
    }
    for (String key : List.of("data-order", "data-secret")) {
      if (options.has(key) && file.isEmpty()) {
        throw new IllegalArgumentException("-" + key + " needs -data");
      }
    }
    order =
        options
            .value("data-order", text -> FlagValues.choice(DataTable.Order.class, text))
            .orElse(DataTable.Order.SEQUENTIAL);
    seed =
        options.value("seed", FlagValues::whole).orElseGet(() -> new SplittableRandom().nextLong());
    variables = new HashMap<>(inputs.variables());
    if (!envFile.isEmpty()) {
      variables.putAll(EnvFile.read(envFile, inputs.text(envFile, warn), warn));
    }

    DataTable data = file.isEmpty() ? null : new DataTable(file, inputs.text(file, warn), order);
    for (String column : options.items("data-secret")) {
      PlanOptions.checking(
          "data-secret", column, () -> requireNonNull(data).markSecret(column.strip()));
    }
    table = data;
  }

  /** Ends the schedule with the rows, if each is to be used once. */
  Schedule limit(Schedule schedule, Consumer<String> warn) {
    if (table == null || order != DataTable.Order.ONCE) {
      return schedule;
    }
    if (!schedule.isClosed()
        && (schedule.isCounted() || schedule.endNanos() != Schedule.ENDLESS)
        && schedule.dueNanos(table.size()) != Pacer.NEVER) {
      warn.accept(
          file
              + " has only "
              + table.size()
              + " rows, each to be used once, so the attack will end early");
    }
    return schedule.limitedTo(Math.min(schedule.limit(), table.size()));
  }

  TemplateScope scope(Schedule schedule, int workers, Consumer<String> warn) {
    TemplateScope scope = new TemplateScope(variables, table, seed);
    if (table == null || order != DataTable.Order.USER) {
      return scope;
    }
    String sharing = "-data-order=user: " + file + " has only " + table.size() + " rows, so ";
    if (!schedule.isClosed()) {
      scope.onSharedRow(
          () ->
              warn.accept(sharing + "iterations that overlap share them; add rows, or use -users"));
    } else if (schedule.mostUsers(workers) > table.size() && schedule.users() == null) {
      warn.accept(sharing + "the " + workers + " workers share them; add rows, or lower -workers");
    } else if (schedule.mostUsers(workers) > table.size()) {
      throw new IllegalArgumentException(
          "-data-order=user needs a row for each of the "
              + schedule.mostUsers(workers)
              + " users, and "
              + file
              + " has "
              + table.size());
    }
    return scope;
  }

  void checkUsed(TemplateScope scope) {
    if (table != null && !scope.usesData()) {
      throw PlanOptions.refusal("data", file, "no request has a {{data.COLUMN}}");
    }
  }
}
