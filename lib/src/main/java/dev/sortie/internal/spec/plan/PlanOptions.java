package dev.sortie.internal.spec.plan;

import dev.sortie.internal.text.Durations;
import dev.sortie.internal.text.FlagValues;
import dev.sortie.internal.text.Nearest;
import dev.sortie.internal.text.Printable;
import java.io.UncheckedIOException;
import java.net.URL;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The options of a plan by their keys, which are the flags of {@code attack} without the dash.
 * Values that were set later override those in the file. A fault names the option as its flag.
 * Immutable.
 */
public final class PlanOptions {
  /** The key of URLs that stand in for a targets file. A plan's file cannot have it. */
  public static final String URL = "url";

  /** The key of curl's flags, each followed by its value. A plan's file cannot have it. */
  public static final String CURL = "curl";

  /** The keys that only the {@code attack} command acts on. */
  public static final List<String> COMMAND_KEYS =
      words(
          "output encode quiet dry-run prometheus-addr prometheus-linger pushgateway push-interval otel otel-sample");

  /** The keys that change the client's settings. */
  public static final List<String> CLIENT_KEYS =
      words(
          "name workers max-workers max-body redact-header timeout redirects compression chunked http2 h2c max-streams"
              + " http3 ws-reply ws-greeting proto-set keepalive connections max-connections connect-timeout max-connection-age"
              + " transport insecure root-certs cert key session-tickets sni tls-ciphers connect-to unix-socket laddr 4 6"
              + " dns-ttl resolvers proxy proxy-header");

  /** Every key that is a flag. */
  public static final List<String> KEYS =
      Stream.of(
              COMMAND_KEYS,
              CLIENT_KEYS,
              words(
                  "rate duration requests warmup stages pace slope sine-amp sine-period sine-offset users user-stages"
                      + " think-time cookies shard start-at stop-on stop-window stop-on-status targets method format lazy"
                      + " header body template data data-order data-secret env-file seed scenario expect base-url rate-from replay speed replay-methods stream stream-for stream-events stream-idle"))
          .flatMap(List::stream)
          .toList();

  private static final List<String> REPEATABLE =
      words(
          "url curl expect replay replay-methods header stages user-stages scenario stop-on stop-on-status data-secret redact-header proto-set"
              + " root-certs tls-ciphers connect-to laddr resolvers proxy-header");
  private static final List<String> FILES =
      words("replay rate-from targets body data env-file proto-set root-certs cert key");

  private final Map<String, List<String>> values;

  /** The file and line of each option that still has its value from there. */
  private final Map<String, String> places;

  private PlanOptions(Map<String, List<String>> values, Map<String, String> places) {
    this.values = values;
    this.places = places;
  }

  private static List<String> words(String text) {
    return List.of(text.split(" "));
  }

  /** Returns no options. */
  public static PlanOptions none() {
    return new PlanOptions(Map.of(), Map.of());
  }

  /** Takes the options of a plan's file. The files that they name are relative to it. */
  public static PlanOptions of(PlanNode plan, Path file) {
    Map<String, List<String>> values = new HashMap<>();
    Map<String, String> places = new HashMap<>();
    plan.map()
        .forEach(
            (key, node) -> {
              for (PlanNode value : KEYS.contains(key) ? node.list() : List.<PlanNode>of()) {
                boolean relative =
                    FILES.contains(key) && !List.of("stdin", "-").contains(value.text());
                values
                    .computeIfAbsent(key, absent -> new ArrayList<>())
                    .add(
                        relative
                            ? value.as(name -> file.resolveSibling(name).toString())
                            : value.text());
                places.put(key, value.place);
              }
            });
    return new PlanOptions(values, places);
  }

  /** Returns these options with other values for one, or without it if there are none. */
  public PlanOptions with(String key, List<String> given) {
    if (!KEYS.contains(key) && !key.equals(URL) && !key.equals(CURL)) {
      throw new IllegalArgumentException(
          "unknown key " + Printable.quote(key) + "; did you mean " + Nearest.of(key, KEYS) + "?");
    }
    PlanOptions changed = new PlanOptions(new HashMap<>(values), new HashMap<>(places));
    changed.values.put(key, List.copyOf(given));
    changed.places.remove(key);
    return changed;
  }

  /** Whether an option has a value. */
  public boolean has(String key) {
    return !values.getOrDefault(key, List.of()).isEmpty();
  }

  /** Whether a key's value is that of a plan's file, and not of a flag or a program. */
  public boolean isFromFile(String key) {
    return places.containsKey(key);
  }

  /** Returns each value of an option. */
  public List<String> all(String key) {
    List<String> all = values.getOrDefault(key, List.of());
    if (all.size() > 1 && !REPEATABLE.contains(key)) {
      throw new IllegalArgumentException("-" + key + " takes one value, not a list");
    }
    return all;
  }

  /**
   * Returns each value of an option in which commas separate values too, without the empty ones.
   */
  public List<String> items(String key) {
    return all(key).stream()
        .flatMap(value -> Stream.of(value.split(",")))
        .filter(item -> !item.isBlank())
        .toList();
  }

  /** Returns an option's value, or the empty string. */
  public String text(String key) {
    return all(key).stream().findFirst().orElse("");
  }

  /** Returns an option's value as a function reads it, if it has one. */
  public <T> Optional<T> value(String key, Function<String, T> read) {
    return all(key).stream().findFirst().map(text -> checking(key, text, () -> read.apply(text)));
  }

  /** Returns a boolean option, which is false unless it is given. */
  public boolean flag(String key) {
    return value(key, FlagValues::flag).orElse(false);
  }

  /** Returns a duration in nanoseconds, which is zero unless it is given. */
  public long nanos(String key) {
    return value(key, Durations::parse).orElse(Duration.ZERO).toNanos();
  }

  /**
   * Runs a task that reads an option's value, and puts the option before the message of its
   * IllegalArgumentException.
   */
  public static <T> T checking(String key, Object value, Supplier<T> task) {
    try {
      return task.get();
    } catch (PlanFault placed) {
      throw placed;
    } catch (IllegalArgumentException e) {
      throw refusal(key, value, e.getMessage());
    }
  }

  /** Returns the refusal of an option's value. */
  public static IllegalArgumentException refusal(String key, Object value, @Nullable String cause) {
    return new IllegalArgumentException(named(key, value) + ": " + cause);
  }

  /** Names an option and its value, for a message. */
  public static String named(String key, Object value) {
    return "-" + key + " " + Printable.quote(value.toString());
  }

  /**
   * Runs a task. If it refuses an option that came from the file, the message gains the file and
   * line.
   */
  public <T> T placing(Supplier<T> task) {
    try {
      return task.get();
    } catch (IllegalArgumentException | UncheckedIOException e) {
      String message = Objects.toString(e.getMessage(), "");
      String place =
          message.startsWith("-") ? places.get(message.substring(1).split("[ :=]", 2)[0]) : null;
      if (place == null) {
        throw e;
      }
      throw e instanceof UncheckedIOException
          ? InputFault.of(place + ": " + message)
          : new PlanFault(place + ": " + message);
    }
  }
}
