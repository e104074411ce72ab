package dev.sortie.internal.launch;

import static dev.sortie.internal.option.LoadOptions.REPLAY;
import static dev.sortie.internal.option.LoadOptions.REPLAY_METHODS;
import static dev.sortie.internal.option.LoadOptions.SPEED;
import static dev.sortie.internal.option.RequestOptions.BASE_URL;

import dev.sortie.internal.engine.schedule.Schedule;
import dev.sortie.internal.option.LoadOptions;
import dev.sortie.internal.option.Option;
import dev.sortie.internal.option.OptionValues;
import dev.sortie.internal.option.Trait;
import dev.sortie.internal.spec.plan.InputFault;
import dev.sortie.internal.target.replay.LogReader;
import dev.sortie.internal.target.replay.SortedLog;
import dev.sortie.internal.text.Url;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;

/** Reads the logs of {@code -replay}, which give both the targets and their schedule. */
final class Replay {
  private final SortedLog log = new SortedLog();
  private final Url base;
  private final double speed;

  /** Refuses the options of a replay in a test that has none. */
  static void refuseOptions(OptionValues options) {
    for (Option<?> option : List.of(SPEED, REPLAY_METHODS)) {
      if (options.has(option)) {
        throw options.fault("{} needs {}", option, REPLAY);
      }
    }
  }

  Replay(OptionValues options, Inputs inputs, Consumer<String> warn) {
    Optional<Option<?>> decided =
        Stream.of(Trait.SHAPE, Trait.TARGETS, Trait.NOT_WITH_REPLAY)
            .flatMap(trait -> options.having(trait).stream())
            .findFirst();
    if (decided.isPresent()) {
      throw options.fault(
          "{} takes its requests and their times from the log, so {} cannot go with it",
          REPLAY,
          decided.get().is(Trait.ARGUMENTS) ? "URLs" : decided.get());
    } else if (!options.find(LoadOptions.WARMUP).orElse(Duration.ZERO).isZero()) {
      throw options.fault(
          "{} has no steady rate to warm up at; leave the first hits out with encode -skip",
          REPLAY);
    } else if (!options.has(BASE_URL)) {
      throw options.fault(
          "{} needs {}, so that a log never aims load at the host that it came from",
          REPLAY,
          BASE_URL);
    }
    base = options.checking(BASE_URL, () -> Url.parseHttp(options.get(BASE_URL)));
    speed = options.get(SPEED);
    if (base.path().contains("?")) {
      throw options.refusal(BASE_URL, base.shown(), "it cannot have a query");
    }
    List<String> methods = options.all(REPLAY_METHODS);
    List<String> wanted = methods.isEmpty() ? List.of("GET", "HEAD", "OPTIONS") : methods;
    for (String name : options.all(REPLAY)) {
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
