package dev.sortie.attack;

import static java.util.Objects.requireNonNullElse;

import dev.sortie.command.Exit;
import dev.sortie.internal.rule.Threshold;
import dev.sortie.internal.text.Printable;
import java.time.Duration;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** When to give an attack up. */
@Command(optionListHeading = "Stopping early, with exit code 3")
final class StopFlags {
  @Option(
      names = "-stop-on",
      paramLabel = "RULE",
      description = "Stop when this is true of the recent hits, as in 'error_rate>5%'; repeatable.")
  private List<String> rules = new ArrayList<>();

  @Option(
      names = "-stop-window",
      paramLabel = "DURATION",
      description = "How recent those hits are (default 10s).")
  private @Nullable Duration window;

  @Option(
      names = "-stop-on-status",
      paramLabel = "CODE",
      split = ",",
      description = "Stop at the first of these codes, as in 401,403 or 5xx.")
  private List<String> codes = new ArrayList<>();

  /** Returns null if there is nothing to watch for. */
  @Nullable StopMonitor watch() {
    if (window != null && (rules.isEmpty() || window.toMillis() < 100)) {
      throw Exit.usage("-stop-window needs -stop-on, and must be 100ms or more");
    }
    BitSet fatal = new BitSet();
    for (String code : codes.stream().map(text -> text.strip().toLowerCase(Locale.ROOT)).toList()) {
      if (!code.matches("0|[1-9](\\d\\d|xx)")) {
        throw Exit.usage(
            "-stop-on-status " + Printable.quote(code) + ": expected codes such as 401,403 or 5xx");
      }
      fatal.set(
          Integer.parseInt(code.replace('x', '0')), Integer.parseInt(code.replace('x', '9')) + 1);
    }
    List<Threshold> parsed =
        rules.stream()
            .map(rule -> Exit.checking("-stop-on", rule, () -> Threshold.parse(rule, Map.of())))
            .toList();
    return parsed.isEmpty() && fatal.isEmpty()
        ? null
        : new StopMonitor(parsed, fatal, requireNonNullElse(window, Duration.ofSeconds(10)));
  }
}
