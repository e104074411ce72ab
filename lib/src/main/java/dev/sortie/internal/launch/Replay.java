package dev.sortie.internal.launch;

import static dev.sortie.internal.option.LoadOptions.REPLAY;
import static dev.sortie.internal.option.LoadOptions.REPLAY_FORMAT;
import static dev.sortie.internal.option.LoadOptions.REPLAY_HOST;
import static dev.sortie.internal.option.LoadOptions.REPLAY_LOOP;
import static dev.sortie.internal.option.LoadOptions.REPLAY_METHODS;
import static dev.sortie.internal.option.LoadOptions.SPEED;
import static dev.sortie.internal.option.RequestOptions.BASE_URL;
import static dev.sortie.internal.option.RequestOptions.HEADER;

import dev.sortie.internal.engine.schedule.Schedule;
import dev.sortie.internal.option.LoadOptions;
import dev.sortie.internal.option.Option;
import dev.sortie.internal.option.OptionValues;
import dev.sortie.internal.option.Trait;
import dev.sortie.internal.spec.plan.InputFault;
import dev.sortie.internal.target.replay.LogReader;
import dev.sortie.internal.target.replay.LoggedRequest;
import dev.sortie.internal.target.replay.SortedLog;
import dev.sortie.internal.text.HeaderBlock;
import dev.sortie.internal.text.Url;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.function.Consumer;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;

/** Reads the logs of {@code -replay}, which give both the targets and their schedule. */
final class Replay {
  private final SortedLog log = new SortedLog();
  private final Url base;
  private final double speed;
  private final boolean loops;
  private final boolean sendsHost;
  private long withoutHost;

  /** Refuses the options of a replay in a test that has none. */
  static void refuseOptions(OptionValues options) {
    for (Option<?> option :
        List.of(SPEED, REPLAY_METHODS, REPLAY_FORMAT, REPLAY_HOST, REPLAY_LOOP)) {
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
    loops = options.get(REPLAY_LOOP);
    sendsHost = options.get(REPLAY_HOST);
    if (base.path().contains("?")) {
      throw options.refusal(BASE_URL, base.shown(), "it cannot have a query");
    } else if (sendsHost && HeaderBlock.first(options.all(HEADER), "Host").isPresent()) {
      throw options.fault("{} and a Host in {} exclude each other", REPLAY_HOST, HEADER);
    }
    List<String> methods = options.all(REPLAY_METHODS);
    List<String> wanted = methods.isEmpty() ? List.of("GET", "HEAD", "OPTIONS") : methods;
    for (String name : options.all(REPLAY)) {
      try (InputStream in = inputs.open(name)) {
        new LogReader(
                options.find(REPLAY_FORMAT).orElse(null),
                method -> wanted.contains(method) || wanted.contains("ALL"),
                this::add)
            .read(in)
            .forEach(sentence -> warn.accept(Inputs.shown(name) + ": " + sentence));
      } catch (IOException e) {
        throw InputFault.reading(Inputs.shown(name), e);
      }
    }
    if (withoutHost > 0 && withoutHost == log.size()) {
      throw InputFault.of(
          options.say(
              "{}: no line of the log names a host; if its format has one, describe that with {}",
              REPLAY_HOST,
              REPLAY_FORMAT));
    } else if (withoutHost > 0) {
      warn.accept(
          options.say(
              "{} of the log's {} requests name no host, and are sent with that of {}",
              withoutHost,
              log.size(),
              BASE_URL));
    }
  }

  private void add(LoggedRequest request) {
    withoutHost += sendsHost && request.host().isEmpty() ? 1 : 0;
    log.add(request);
  }

  boolean isEmpty() {
    return log.size() == 0;
  }

  /** Returns a schedule with the log's times. */
  Schedule schedule(Schedule given) {
    Schedule paced = given.pacedBy(log.pacer(speed, loops));
    return paced.limitedTo(
        loops ? paced.dueBefore(given.endNanos()) : Math.min(given.limit(), log.size()));
  }

  /**
   * Returns the log's requests in order, with some headers. A log that loops gives them without
   * end.
   */
  Stream<Logged> requests(List<Map.Entry<String, String>> headers) {
    String prefix = base.path().replaceFirst("/+$", "");
    String shown = base.scheme() + "://" + base.authority() + prefix;
    return StreamSupport.stream(
            Spliterators.spliteratorUnknownSize(
                loops ? log.looping() : log.iterator(), Spliterator.ORDERED),
            false)
        .map(
            logged ->
                new Logged(
                    logged.method(),
                    new Url(
                        base.scheme(),
                        base.host(),
                        base.port(),
                        base.authority(),
                        prefix + logged.path(),
                        base.credentials(),
                        shown + logged.path()),
                    sendsHost && !logged.host().isEmpty()
                        ? Stream.concat(
                                headers.stream(), Stream.of(Map.entry("Host", logged.host())))
                            .toList()
                        : headers));
  }

  /** A logged request as it is sent. */
  record Logged(String method, Url url, List<Map.Entry<String, String>> headers) {}
}
