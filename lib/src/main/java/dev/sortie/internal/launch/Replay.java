package dev.sortie.internal.launch;

import dev.sortie.internal.engine.schedule.Schedule;
import dev.sortie.internal.spec.plan.InputFault;
import dev.sortie.internal.spec.plan.PlanOptions;
import dev.sortie.internal.target.replay.LogReader;
import dev.sortie.internal.target.replay.SortedLog;
import dev.sortie.internal.text.FlagValues;
import dev.sortie.internal.text.Url;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;

/** Reads the logs of {@code -replay}, which give both the targets and their schedule. */
final class Replay {
  private static final List<String> DECIDED =
      List.of(
          "rate stages users user-stages workers pace rate-from think-time targets url method format lazy body template data cookies"
              .split(" "));

  private final SortedLog log = new SortedLog();
  private final Url base;
  private final double speed;

  static boolean isAsked(PlanOptions options) {
    for (String key : List.of("speed", "replay-methods")) {
      if (options.has(key) && !options.has("replay")) {
        throw new IllegalArgumentException("-" + key + " needs -replay");
      }
    }
    return options.has("replay");
  }

  Replay(PlanOptions options, Inputs inputs, Consumer<String> warn) {
    DECIDED.stream()
        .filter(options::has)
        .findFirst()
        .ifPresent(
            key -> {
              throw new IllegalArgumentException(
                  "-replay takes its requests and their times from the log, so "
                      + (key.equals("url") ? "URLs" : "-" + key)
                      + " cannot go with it");
            });
    if (options.nanos("warmup") > 0) {
      throw new IllegalArgumentException(
          "-replay has no steady rate to warm up at; leave the first hits out with encode -skip");
    }
    base =
        options
            .value("base-url", Url::parseHttp)
            .orElseThrow(
                () ->
                    new IllegalArgumentException(
                        "-replay needs -base-url, so that a log never aims load at the host that it came from"));
    speed =
        options
            .value("speed", text -> FlagValues.number(text.replaceFirst("[x×]$", "")))
            .orElse(1.0);
    if (!(speed >= 1e-3 && speed <= 1e9)) {
      throw PlanOptions.refusal(
          "speed", options.text("speed"), "it must be from 0.001 to 1000000000");
    } else if (base.path().contains("?")) {
      throw PlanOptions.refusal("base-url", base.shown(), "it cannot have a query");
    }
    List<String> methods =
        options.items("replay-methods").stream()
            .map(method -> method.strip().toUpperCase(Locale.ROOT))
            .toList();
    List<String> wanted = methods.isEmpty() ? List.of("GET", "HEAD", "OPTIONS") : methods;
    for (String name : options.all("replay")) {
      try (InputStream in = inputs.open(name)) {
        new LogReader(method -> wanted.contains(method) || wanted.contains("ALL"), log::add)
            .read(in)
            .forEach(sentence -> warn.accept(Inputs.shown(name) + ": " + sentence));
      } catch (IOException e) {
        throw InputFault.reading(Inputs.shown(name), e);
      }
    }
  }

  boolean isEmpty() {
    return log.size() == 0;
  }

  /** Returns a schedule with the log's times. */
  Schedule schedule(Schedule given) {
    return given.pacedBy(log.pacer(speed)).limitedTo(Math.min(given.limit(), log.size()));
  }

  /** Returns the log's URLs in order, each with its method. */
  Stream<Map.Entry<String, Url>> requests() {
    String prefix = base.path().replaceFirst("/+$", "");
    String shown = base.scheme() + "://" + base.authority() + prefix;
    return StreamSupport.stream(log.spliterator(), false)
        .map(
            logged ->
                Map.entry(
                    logged.method(),
                    new Url(
                        base.scheme(),
                        base.host(),
                        base.port(),
                        base.authority(),
                        prefix + logged.path(),
                        base.credentials(),
                        shown + logged.path())));
  }
}
