package dev.sortie.internal.launch;

import static dev.sortie.internal.option.RequestOptions.DATA;
import static dev.sortie.internal.option.RequestOptions.DATA_ORDER;
import static dev.sortie.internal.option.RequestOptions.DATA_SECRET;
import static dev.sortie.internal.option.RequestOptions.ENV_FILE;
import static java.util.Objects.requireNonNull;

import dev.sortie.internal.engine.schedule.Schedule;
import dev.sortie.internal.option.LoadOptions;
import dev.sortie.internal.option.Option;
import dev.sortie.internal.option.OptionValues;
import dev.sortie.internal.option.RequestOptions;
import dev.sortie.internal.scenario.template.DataTable;
import dev.sortie.internal.scenario.template.EnvFile;
import dev.sortie.internal.scenario.template.TemplateScope;
import dev.sortie.pacer.Pacer;
import java.io.File;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Reads what fills a plan's placeholders: its data file, its variables and its seed. */
final class DataOptions {
  private final OptionValues options;
  private final String file;
  private final DataTable.Order order;
  private final @Nullable DataTable table;
  private final Map<String, String> variables;
  private final long seed;
  private final long first;

  DataOptions(
      OptionValues options, Inputs inputs, boolean templates, long first, Consumer<String> warn) {
    this.first = first;
    this.options = options;
    file = Inputs.shown(options.find(DATA).orElse(""));
    String envFile = Inputs.shown(options.find(ENV_FILE).orElse(""));
    if (file.matches("(?s)[{@].*|[\\w%-]+=.*") && !new File(file).exists()) {
      throw options.fault(
          "{} names a file of rows for templates; for curl's --data, write -d", DATA);
    } else if (!templates && (options.has(DATA) || options.has(ENV_FILE))) {
      throw options.fault(
          "{} needs {} or a plan", options.has(DATA) ? DATA : ENV_FILE, RequestOptions.TEMPLATE);
    }
    for (Option<?> option : List.of(DATA_ORDER, DATA_SECRET)) {
      if (options.has(option) && !options.has(DATA)) {
        throw options.fault("{} needs {}", option, DATA);
      }
    }
    order = options.get(DATA_ORDER);
    seed = options.find(RequestOptions.SEED).orElseGet(() -> new SplittableRandom().nextLong());
    variables = new HashMap<>(inputs.variables());
    if (!envFile.isEmpty()) {
      variables.putAll(EnvFile.read(envFile, inputs.text(envFile, warn), warn));
    }

    DataTable data = file.isEmpty() ? null : new DataTable(file, inputs.text(file, warn), order);
    for (String column : options.all(DATA_SECRET)) {
      options.checking(DATA_SECRET, column, () -> requireNonNull(data).markSecret(column));
    }
    table = data;
  }

  /** Ends the schedule with the rows, if each is to be used once. */
  Schedule limit(Schedule schedule, Consumer<String> warn) {
    if (table == null || order != DataTable.Order.ONCE) {
      return schedule;
    }
    // A search, whose later launches do not start at the first row, has a message of its own.
    if (first == 0
        && !schedule.isClosed()
        && (schedule.isCounted() || schedule.endNanos() != Schedule.ENDLESS)
        && schedule.dueNanos(table.size()) != Pacer.NEVER) {
      warn.accept(
          file
              + " has only "
              + table.size()
              + " rows, each to be used once, so the attack will end early");
    }
    return schedule.limitedTo(Math.min(schedule.limit(), Math.max(0, table.size() - first)));
  }

  TemplateScope scope(Schedule schedule, int workers, Consumer<String> warn) {
    TemplateScope scope = new TemplateScope(variables, table, seed, first);
    if (table == null || order != DataTable.Order.USER) {
      return scope;
    }
    String sharing =
        options.say("{}=user: {} has only {} rows, so ", DATA_ORDER, file, table.size());
    if (!schedule.isClosed()) {
      scope.onSharedRow(
          () ->
              warn.accept(
                  sharing
                      + options.say(
                          "iterations that overlap share them; add rows, or use {}",
                          LoadOptions.USERS)));
    } else if (schedule.mostUsers(workers) > table.size() && schedule.users() == null) {
      warn.accept(
          sharing
              + options.say(
                  "the {} workers share them; add rows, or lower {}",
                  workers,
                  LoadOptions.WORKERS));
    } else if (schedule.mostUsers(workers) > table.size()) {
      throw options.fault(
          "{}=user needs a row for each of the {} users, and {} has {}",
          DATA_ORDER,
          schedule.mostUsers(workers),
          file,
          table.size());
    }
    return scope;
  }

  void checkUsed(TemplateScope scope) {
    if (table != null && !scope.usesData()) {
      throw options.refusal(DATA, file, "no request has a {{data.COLUMN}}");
    }
  }
}
